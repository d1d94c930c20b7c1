import assert from 'node:assert/strict'
import { attempt, body, controller, cookie, derive, guard, header, limits, param, query } from 'springlet'
import * as v from 'valibot'
import * as z from 'zod'
import * as mini from 'zod/mini'
import { behaviour } from '../support/behaviour.ts'
import { expectResponse, postJson, rejected } from '../support/expect.ts'

const show = (value) => ({ value: value === undefined ? 'missing' : typeof value === 'bigint' ? `${value}n` : value })
const number = {
  'v=12': 12,
  'v=%2B7': 7,
  'v=010': 10,
  'v=+-1.5+': -1.5,
  'v=1&v=01': 1,
  'v=9007199254740992': 2 ** 53,
  '': /Required/,
  'v=': /Required/,
  'v=0x10': /decimal/,
  'v=1e3': 1000,
  'v=Infinity': /decimal/,
  'v=1,5': /decimal/,
  'v=9007199254740993': /exactly/,
  'v=1&v=2': /single/,
}
const boolean = {
  'v=TRUE': true,
  'v=on': true,
  'v=Yes': true,
  'v=1': true,
  'v=false': false,
  'v=OFF': false,
  'v=no': false,
  'v=0': false,
  'v=2': /true\/false/,
  '': /Required/,
  'v=0&v=1': /single/,
}

// Each schema, and for each query string the value, or the message of the 400.
const table = {
  'no schema': [
    () => undefined,
    {
      'v=a+b': 'a b',
      'v=': '',
      v: '',
      'v=+a+': ' a ',
      'v=a&v=a': 'a',
      'v={"a":1}': '{"a":1}',
      '': /Required/,
      'v=a&v=b': /single/,
    },
  ],
  number: [() => z.number(), number],
  'coerced number': [() => z.coerce.number(), number],
  'mini number': [() => mini.number(), number],
  boolean: [() => z.boolean(), boolean],
  'coerced boolean': [() => z.coerce.boolean(), boolean],
  'coerced string': [() => z.coerce.string(), { '': /Required/ }],
  'number with a default': [
    () => z.int().min(1).default(10),
    { '': 10, 'v=': 10, 'v=+': 10, 'v=0': />=1/, 'v=1.5': /int/ },
  ],
  'nullable number': [() => z.number().nullable(), { 'v=': null, '': /Required/ }],
  'number that catches': [() => z.int().catch(1), { 'v=x': 1, '': 1, 'v=3': 3 }],
  bigint: [() => z.bigint(), { 'v=9007199254740993': '9007199254740993n', 'v=0x1': /whole/, 'v=1.5': /whole/ }],
  'optional string': [() => z.string().optional(), { '': 'missing', 'v=': '' }],
  'string with a default': [() => z.string().default('id'), { '': 'id', 'v=': 'id' }],
  'optional email': [() => z.email().optional(), { 'v=': 'missing', 'v=x': /email/ }],
  'transformed string': [() => z.string().transform((text) => text.length), { 'v=abc': 3, '': /Required/ }],
  'async refinement': [() => z.int().refine(async (n) => n > 1, 'too low'), { 'v=2': 2, 'v=1': /too low/ }],
  enum: [() => z.enum(['a', 'b']).optional(), { 'v=+a': 'a', 'v=': 'missing', 'v=c': /option/ }],
  'numeric literal': [() => z.literal([10, 20]), { 'v=20': 20, 'v=30': /option/ }],
  union: [() => z.union([z.int(), z.literal('all')]), { 'v=3': 3, 'v=0': 0, 'v=all': 'all', 'v=x': /Invalid/ }],
  'union of coercing members': [
    () => z.union([z.literal('all'), z.coerce.number()]),
    {
      'v=2': 2,
      'v=all': 'all',
      'v=0x10': /decimal/,
      'v=9007199254740993': /exactly/,
      '': /Required/,
      'v=': /Required/,
    },
  ],
  'union with a coerced boolean': [
    () => z.union([z.literal('all'), z.coerce.boolean()]),
    { 'v=no': false, 'v=nope': /true/, '': /Required/ },
  ],
  'union with an optional member': [() => z.union([z.int(), z.literal('all').optional()]), { '': 'missing' }],
  'coerced boolean that catches': [() => z.coerce.boolean().catch(true), { '': true, 'v=zz': true, 'v=no': false }],
  'coerced string that catches': [() => z.coerce.string().catch('x'), { '': 'x', 'v=a': 'a' }],
  'object with an inherited name': [
    () => z.object({ constructor: z.string().default('none') }),
    { '': { constructor: 'none' } },
  ],
  date: [
    () => z.coerce.date(),
    {
      'v=2026-02-28': '2026-02-28T00:00:00.000Z',
      'v=2026-02-28T09:30': '2026-02-28T09:30:00.000Z',
      'v=2026-02-28T09:30:05.25%2B02:00': '2026-02-28T07:30:05.250Z',
      'v=2026-02-30': /ISO 8601/,
      'v=2026-02-32': /ISO 8601/,
      'v=01/02/2026': /ISO 8601/,
      'v=2026-01-01T25:00': /ISO 8601/,
      'v=5': /ISO 8601/,
    },
  ],
  list: [
    () => z.array(z.int()),
    {
      'v=1&v=2': [1, 2],
      'v=1': [1],
      'v[]=1&v[]=2': [1, 2],
      'v=': [],
      'v=1&v=&v=2': [1, 2],
      'v[9999999999]=2&v[10]=1': [1, 2],
      'v=1,2': /decimal/,
      '': /Required/,
    },
  ],
  'list of text': [() => z.array(z.string()), { 'v=a,+b': ['a, b'], 'v=["a"]': ['["a"]'] }],
  tuple: [() => z.tuple([z.int(), z.boolean()]), { 'v=1&v=no': [1, false] }],
  object: [
    () => z.object({ a: z.int(), b: z.object({ c: z.string() }).optional() }),
    { 'v.a=1&v[b][c]=x&vv.a=2': { a: 1, b: { c: 'x' } }, 'v={"a":2}': { a: 2 }, 'v=x': /JSON/, 'v.a.b=1': /text/ },
  ],
  record: [
    () => z.record(z.string(), z.int()),
    { 'v[a.b]=1&v.toString=2&v.constructor=3': { 'a.b': 1, toString: 2, constructor: 3 } },
  ],
  'discriminated union': [
    () =>
      z.discriminatedUnion('is', [
        z.object({ is: z.literal('n'), n: z.int() }),
        z.object({ is: z.literal('s'), n: z.string() }),
      ]),
    { 'v.is=n&v.n=1': { is: 'n', n: 1 }, 'v.is=s&v.n=1': { is: 's', n: '1' }, 'v.is=n&v.n=x': /decimal/ },
  ],
  'another library': [
    () => v.optional(v.pipe(v.string(), v.maxLength(3, 'too long'))),
    { 'v=+1+': ' 1 ', '': 'missing', 'v=abcd': /too long/ },
  ],
  "another library's list": [() => v.array(v.string()), { 'v=a&v=b': ['a', 'b'] }],
}

for (const [name, [schema, rows]] of Object.entries(table)) {
  behaviour(
    `query text binds to: ${name}`,
    () => ({ controllers: [controller().get('/', query('v', schema()), show)] }),
    async ({ send }) => {
      for (const [search, expected] of Object.entries(rows)) {
        const response = await send(`/?${search.replace(/["{}]/g, encodeURIComponent)}`)
        const answer = await response.json()
        if (expected instanceof RegExp) assert.match(answer.errors?.[0].message ?? 'accepted', expected, search)
        else assert.deepEqual(answer, { value: expected }, search)
      }
    },
  )
}

behaviour(
  'a separator, a header list, a cookie and a whole query bind',
  () => ({
    controllers: [
      controller()
        .get('/ids', query('id', z.array(z.int()), { separator: ',' }), show)
        .get(
          '/header',
          header('X-Tags', z.array(z.string())),
          header('x-name'),
          header('constructor', z.string().optional()),
          (...all) => all,
        )
        .get('/cookie', cookie('token'), cookie('toString', z.int().default(0)), (...all) => all)
        .get(
          '/whole',
          query(z.object({ 'hub.mode': z.string(), page: z.int().default(1), on: z.boolean().optional() })),
          show,
        ),
    ],
  }),
  async ({ send }) => {
    await expectResponse(send('/ids?id=1,2&id=3'), 200, { value: [1, 2, 3] })
    await expectResponse(send('/header', { headers: { 'x-tags': 'a, "b,c"', 'x-name': 'a, b' } }), 200, [
      ['a', '"b,c"'],
      'a, b',
      null,
    ])
    await expectResponse(send('/cookie', { headers: { cookie: 'token=a%20b+c; token=later' } }), 200, ['a b+c', 0])
    await expectResponse(send('/cookie', { headers: { cookie: 'token=""; toString=2' } }), 200, ['', 2])
    await expectResponse(send('/whole?hub.mode=x&__proto__.on=1&constructor[prototype][on]=1'), 200, {
      value: { 'hub.mode': 'x', page: 1 },
    })
    assert.equal({}.on, undefined)
  },
)

behaviour(
  'all binding failures come in one 400, and no derive or guard runs after the first',
  ({ log }) => {
    const page = query('page', z.int())
    const user = derive(header('x-id', z.int()), page, () => log('derive'))
    const Order = z.object({ items: z.array(z.object({ qty: z.int() })) })
    const lenient = attempt(query('lenient'))
    return {
      controllers: [
        controller().post(
          '/:id',
          param('id', z.int()),
          page,
          user,
          guard(cookie('c'), () => log('guard')),
          lenient,
          body(Order),
          () => 'in',
        ),
      ],
    }
  },
  async ({ send, logged }) => {
    const errors = await rejected(send('/x?page=y', postJson({ items: [{ qty: 1 }, { qty: 'z' }] })))
    assert.deepEqual(errors, ['path id', 'query page', 'header x-id', 'cookie c', 'body items[1].qty'])
    assert.deepEqual(await logged(), [])
  },
)

behaviour(
  'a reply lists at most 100 errors, and a query has a field limit',
  () => ({
    controllers: [
      controller()
        .post('/', body(z.array(z.string())), show)
        .get('/', limits({ fields: 3 }), query('a'), show),
    ],
  }),
  async ({ send }) => {
    assert.equal((await rejected(send('/', postJson(Array(500).fill(0))))).length, 100)
    await expectResponse(send('/?a&b&c'), 200)
    await expectResponse(send('/?a&b&c&d'), 400, /3 fields.*limits\(\{ fields \}\)/)
  },
)

behaviour(
  'an async refinement runs once, and its rejection is a logged 500',
  ({ log }) => {
    const schema = z.string().refine(async (text) => {
      log(text)
      throw new Error('the database is down')
    })
    return { controllers: [controller().get('/', query('v', schema), show)] }
  },
  async ({ send, expectLog, errors }) => {
    await expectResponse(send('/?v=a'), 500)
    await expectLog(['a'])
    assert.equal((await errors()).length, 1)
  },
)
