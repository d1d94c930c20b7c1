import assert from 'node:assert/strict'
import { attempt, body, controller, field, form, header, param, query, when } from 'springlet'
import * as z from 'zod'
import * as mini from 'zod/mini'
import { behaviour } from '../support/behaviour.ts'
import { expectResponse, post, postForm, postJson } from '../support/expect.ts'

const shown = (_key, value) => {
  if (value instanceof Set) return { set: [...value] }
  if (value instanceof Map) return { map: [...value] }
  return typeof value === 'bigint' ? `${value}n` : value
}
const show = (value) => JSON.parse(JSON.stringify({ value }, shown))
const split = (given) => [given].flat().flatMap((text) => `${text}`.split(','))
const Item = z.object({ name: z.string(), qty: z.int().optional(), tags: z.array(z.string()).optional() })
const Node = z.lazy(() => z.union([z.object({ next: Node, at: z.date() }), z.object({ next: Node }), z.int()]))

// Each schema for a field `v`, and for each form the value, or the message of the 400.
const forms = {
  "the schema's own words": [
    z
      .int({ error: ({ input }) => (input === undefined ? 'Age, please' : `${input} is no age`) })
      .optional()
      .nonoptional(),
    { '': /^Age, please$/, 'v=': /^Age, please$/, 'v=ten': /^ten is no age$/ },
  ],
  'words that leave some faults alone': [
    mini.date({ error: ({ input }) => (input === undefined ? 'When?' : undefined) }),
    { '': /^When\?$/, 'v=soon': /ISO 8601/ },
  ],
  'words behind a preprocess': [
    z.preprocess((text) => text, z.int('A count')),
    { '': /^A count$/, 'v=x': /^A count$/ },
  ],
  'a preprocess for a list': [
    z.preprocess(split, z.array(z.int())).optional(),
    { 'v=1,2&v=3': [1, 2, 3], 'v[]=1&v[]=2': [1, 2], 'v=1,x': /decimal/, '': undefined, 'v=': undefined },
  ],
  'a preprocess for an object': [
    z.preprocess(({ n, ...rest }) => ({ count: n, ...rest }), z.object({ count: z.int(), on: z.boolean() })),
    { 'v.n=2': { count: 2, on: false } },
  ],
  'a preprocess that sees blanks and spaces': [
    z.preprocess((text) => `[${text}]`, z.string()),
    { 'v=': '[]', 'v=+a+': '[ a ]' },
  ],
  'a preprocess before coercion': [z.preprocess((text) => `0x${text}`, z.coerce.number()), { 'v=10': 16 }],
  'a preprocess in a union': [
    z.union([z.literal('all'), z.preprocess((text) => `${text}`.replace('%', ''), z.int())]),
    { 'v=all': 'all', 'v=5%25': 5 },
  ],
  "an enum with ''": [z.enum(['', 'a']), { 'v=': '', 'v=a': 'a' }],
  'a union with null': [z.union([z.date(), z.null()]), { 'v=': null, '': /Required/ }],
  "an object or ''": [z.object({ n: z.int() }).or(z.literal('')), { 'v=': '', 'v.n=1': { n: 1 } }],
  'nullable text': [z.url().nullable(), { 'v=': null, 'v=x': /URL/ }],
  'a nullable checkbox': [z.boolean().nullable(), { '': false, 'v=': null }],
  'a list with nulls': [z.array(z.int().nullable()), { 'v=1&v=&v=2': [1, null, 2], 'v=': [] }],
  exponents: [
    z.number(),
    {
      'v=1E3': 1000,
      'v=-2.5e-7': -2.5e-7,
      'v=6.02e%2B23': 6.02e23,
      'v=0e999': 0,
      'v=1e999': /exactly/,
      'v=1e-999': /exactly/,
      'v=9007199254740993e0': /exactly/,
      'v=1e': /decimal/,
    },
  ],
  'a day with a zone': [
    z.date(),
    {
      'v=2026-01-31-05:00': '2026-01-31T05:00:00.000Z',
      'v=2026-01-31Z': '2026-01-31T00:00:00.000Z',
      'v=2026-01-31-05': /ISO/,
    },
  ],
  'dotted names': [
    z.strictObject({ a: z.string().optional(), 'a.b': z.int(), 'page[size]': z.int().default(1) }),
    { 'v.a=x&v.a.b=1&v.page[size]=2': { a: 'x', 'a.b': 1, 'page[size]': 2 }, 'v.a.b=1&v.page.other=2': /"page"/ },
  ],
  'dotted keys of a record': [z.record(z.string(), z.int()), { 'v.a=1&v.a.b=2': { a: 1, 'a.b': 2 } }],
  'empty brackets': [
    z.array(Item),
    {
      'v[][name]=a&v[][name]=b&v[][qty]=2': [{ name: 'a' }, { name: 'b', qty: 2 }],
      'v[].name=a&v[].tags[]=x&v[].tags[]=y&v[].name=b': [{ name: 'a', tags: ['x', 'y'] }, { name: 'b' }],
      '': /Required/,
    },
  ],
  'a group of checkboxes': [z.set(z.int()), { '': { set: [] }, 'v=1': { set: [1] } }],
  'a box that must be ticked': [z.literal(true, 'Please agree'), { 'v=false&v=on': true, '': /Please agree/ }],
  'a box that chooses a member': [
    z.discriminatedUnion('gift', [
      z.object({ gift: z.literal(true), n: z.int() }),
      z.object({ gift: z.literal(false), n: z.string() }),
    ]),
    {
      'v.n=1': { gift: false, n: '1' },
      'v.gift=0&v.gift=on&v.n=1': { gift: true, n: 1 },
      'v={"gift":true,"n":2}': { gift: true, n: 2 },
    },
  ],
  'a map': [z.map(z.int(), z.boolean()), { 'v[7]=on': { map: [[7, true]] } }],
  'an intersection with an open side': [
    z
      .looseObject({})
      .and(z.object({ n: z.int() }))
      .and(z.union([z.object({ a: z.date() }), z.object({ b: z.boolean() })])),
    { 'v.n=1&v.b=on&v.c=x': { n: 1, b: true, c: 'x' }, 'v.n=x&v.b=on': /decimal/ },
  ],
  'a union that holds itself': [
    Node,
    { [`v${'.next'.repeat(2)}=1`]: { next: { next: 1 } }, [`v${'.next'.repeat(60)}=x`]: /Invalid/ },
  ],
}

async function expectValue(pending, expected, label) {
  const answer = await (await pending).json()
  if (expected instanceof RegExp) assert.match(answer.errors?.[0].message ?? JSON.stringify(answer), expected, label)
  else assert.deepEqual(answer, show(expected), `${label}: ${JSON.stringify(answer)}`)
}

const routesFor = (table, resolver) => () => ({
  controllers: Object.values(table).map(([schema], index) => controller().post(`/${index}`, resolver(schema), show)),
})

behaviour(
  'a field binds as its schema says',
  routesFor(forms, (schema) => field('v', schema)),
  async ({ send }) => {
    for (const [index, [name, [, rows]]] of Object.entries(forms).entries()) {
      for (const [text, expected] of Object.entries(rows))
        await expectValue(send(`/${index}`, postForm(text)), expected, `${name}, ${text}`)
    }
  },
)

const bodies = {
  'milliseconds, for a date that coerces': [z.coerce.date(), 86_400_000, '1970-01-02T00:00:00.000Z'],
  'a number for a date that does not': [z.date('A day, please'), 5, /^A day, please$/],
  'a set and a map': [z.map(z.string(), z.set(z.bigint())), { a: ['1'] }, { map: [['a', { set: ['1n'] }]] }],
  'a bigint literal': [z.literal(5n), '5', '5n'],
  'a number beside a bigint': [z.array(z.union([z.bigint(), z.number()])), [5, '5'], [5, '5n']],
  'a date behind a preprocess': [
    z.preprocess((it) => it.at, z.date()),
    { at: '2026-01-31' },
    '2026-01-31T00:00:00.000Z',
  ],
  "zod's own coercion behind a pipe": [z.string().pipe(z.coerce.date()), '1 Jan 2026 GMT', '2026-01-01T00:00:00.000Z'],
  'a date on one side of an intersection': [
    z.looseObject({}).and(z.object({ at: z.date() })),
    { at: '2026-01-31' },
    { at: '2026-01-31T00:00:00.000Z' },
  ],
  'a date that catches': [
    z.object({ at: z.date().catch(new Date(0)) }),
    { at: 'x' },
    { at: '1970-01-01T00:00:00.000Z' },
  ],
  'a partial record': [
    z.partialRecord(z.enum(['a', 'b']), mini.date()),
    { a: '2026-01-31' },
    { a: '2026-01-31T00:00:00.000Z' },
  ],
}

behaviour('JSON stands for the values that it does not have', routesFor(bodies, body), async ({ send }) => {
  for (const [index, [name, [, sent, expected]]] of Object.entries(bodies).entries())
    await expectValue(send(`/${index}`, postJson(sent)), expected, name)
})

behaviour(
  'a path and a header take lists, and what a preprocess gives',
  () => ({
    controllers: [
      controller()
        .get('/list/:v', param('v', z.array(z.int())), show)
        .get(
          '/split/:v',
          param(
            'v',
            z.preprocess((text) => `${text}`.split('-'), z.array(z.int())),
          ),
          show,
        )
        .get(
          '/header',
          header(
            'v',
            z.preprocess((text) => text.split(';'), z.array(z.string())),
          ),
          show,
        ),
    ],
  }),
  async ({ send }) => {
    await expectValue(send('/list/1,2%2C3'), [1, 2, 3])
    await expectResponse(send('/list/1,x'), 400, /"v\[1\]"/)
    await expectValue(send('/split/1-2'), [1, 2])
    await expectValue(send('/split/1-x'), /decimal/)
    await expectValue(send('/header', { headers: { v: 'a,b;c' } }), ['a,b', 'c'])
  },
)

behaviour(
  'a broken escape counts only in a field that is read',
  () => ({
    controllers: [
      controller()
        .get('/whole', query(z.object({ n: z.int(), list: z.array(z.string()).optional() })), show)
        .get('/strict', query(z.strictObject({ n: z.int() })), show)
        .get('/when', when({ query: { n: false } }), () => 'no n')
        .post('/form', field('n'), show),
    ],
  }),
  async ({ send }) => {
    await expectValue(send('/whole?n=1&utm=100%&%zz=1'), { n: 1 })
    await expectValue(send('/form', postForm('n=a&utm=%')), 'a')
    await expectResponse(send('/when?utm=%'), 200)
    for (const target of ['/whole?n=1&list[0]=%', '/strict?n=1&utm=%', '/when?n=%'])
      await expectResponse(send(target), 400, /percent-escape/)
  },
)

behaviour(
  'a GET form may leave boxes unticked, and a textarea may lose its carriage returns',
  () => {
    const Search = z.object({ open: z.boolean(), kinds: z.array(z.string()) })
    return {
      controllers: [
        controller()
          .get(
            '/form',
            query(Search, { checkboxes: true }),
            query('new', z.boolean(), { checkboxes: true }),
            (...all) => all,
          )
          .get('/api', query(Search), show)
          .post(
            '/text',
            form(z.object({ note: z.string().max(3) }), { newlines: 'lf' }),
            field('note'),
            (...all) => all,
          ),
      ],
    }
  },
  async ({ send }) => {
    await expectResponse(send('/form'), 200, [{ open: false, kinds: [] }, false])
    await expectResponse(send('/form?open=0&open=on&new=on'), 200, [{ open: true, kinds: [] }, true])
    await expectResponse(send('/api'), 400, /Required/)
    await expectResponse(send('/text', postForm('note=a%0D%0Ab')), 200, [{ note: 'a\nb' }, 'a\r\nb'])
    assert.throws(() => field('a', z.string(), { newline: 'lf' }), /no option "newline"/)
    assert.throws(() => form(z.object({}), { newlines: '\n' }), /'keep' or 'lf'/)
  },
)

behaviour(
  '_charset_ names the charset of a form',
  () => ({ controllers: [controller().post('/', field('name'), show)] }),
  async ({ send }) => {
    await expectValue(send('/', postForm('name=Zo%EB&_charset_=windows-1252')), 'Zoë')
    await expectValue(send('/', postForm('name=Zo%C3%AB&_charset_=')), 'Zoë')
    const part = (name, text) => `--B\r\nContent-Disposition: form-data; name="${name}"\r\n\r\n${text}\r\n`
    const bytes = Uint8Array.from(`${part('name', 'Zoë')}${part('_charset_', 'windows-1252')}--B--`, (letter) =>
      letter.charCodeAt(0),
    )
    await expectValue(send('/', post('multipart/form-data; boundary=B', bytes)), 'Zoë')
  },
)

behaviour(
  'the typed text of a union and of a preprocess is handed back',
  () => {
    const Pet = z.object({
      owner: z.union([z.object({ id: z.int() }), z.null()]),
      age: z.preprocess((text) => text, z.int()),
    })
    return { controllers: [controller().post('/', attempt(form(Pet)), ({ input }) => input)] }
  },
  ({ send }) => expectResponse(send('/', postForm('owner.id=x&age=+old')), 200, { 'owner.id': 'x', age: ' old' }),
)
