import assert from 'node:assert/strict'
import { test } from 'node:test'
import {
  attempt,
  body,
  consumes,
  controller,
  cookie,
  createApp,
  field,
  form,
  header,
  param,
  produces,
  query,
  rawBody,
  returns,
  when,
} from 'springlet'
import { csv, xml } from 'springlet/converters'
import { checkRoutes } from 'springlet/testing'
import * as v from 'valibot'
import * as z from 'zod'
import * as mini from 'zod/mini'

const seed = Number(process.env.SEED ?? 1)
const ok = () => ({ ok: true })

/** Checks an app with a route for each list of parts. No alarm, and every handler reached, is the test. */
async function passes(cases, runs = 2) {
  const routes = Object.entries(cases).reduce(
    (all, [name, parts]) => all.post(`/${name}`, ...[parts].flat(), ok),
    controller(),
  )
  const checked = await checkRoutes(createApp({ controllers: [routes] }), { runs, seed })
  assert.equal(checked.filter(({ reached }) => reached > 0).length, Object.keys(cases).length)
  return checked
}

const each = (schemas, bind) => Object.fromEntries(Object.entries(schemas).map(([name, it]) => [name, bind(it)]))

const formats = Object.fromEntries(
  `email guid uuid uuidv7 url httpUrl emoji nanoid cuid2 ulid xid ksuid ipv4 ipv6 cidrv4 base64 base64url e164 jwt
  hostname hex mac creditCard iban`
    .split(/\s+/)
    .map((name) => [name, Reflect.get(z, name)()]),
)

const scalars = {
  ...formats,
  datetime: z.iso.datetime({ offset: true, precision: 3 }),
  day: z.iso.date(),
  time: z.iso.time(),
  duration: z.iso.duration(),
  sha: z.hash('sha256', { enc: 'base64' }),
  longEmail: z.email().min(40).max(42),
  staffEmail: z.email().endsWith('@corp.example'),
  ownUrl: z.url({ protocol: /^wss$/, hostname: /^api\.corp\.test$/ }),
  sku: z.string().regex(/^[A-Z]{3}-\d{4}$/),
  anyCase: z.string().regex(/^ab+c$/i),
  letters: z.string().regex(/^\p{Lu}\p{Ll}+$/u),
  slug: z
    .string()
    .regex(/^[a-z]+(-[a-z]+)*$/)
    .min(30),
  lookahead: z.string().regex(/^(?=.*\d)(?=.*[A-Z])(?=.*[!?])(?!.*\s).{12,}$/),
  password: z.string().min(10).regex(/[A-Z]/).regex(/\d/).regex(/[!?]/),
  affixes: z.string().startsWith('sk_').includes('live').endsWith('.key').length(20),
  doubled: z.string().regex(/^(a|b)-\1$/),
  ownEmail: z.email({ pattern: /^\w+@corp\.test$/ }),
  tiny: z.number().gt(0).lt(1e-12),
  shout: z.string().uppercase().min(5),
  trimmed: z.string().trim().min(3),
  template: z.templateLiteral([z.int(), z.enum(['px', 'em'])]),
  narrow: z.int().gt(1_000_000).lt(1_000_002),
  fraction: z.number().gt(0).lt(0.001),
  cents: z.number().multipleOf(0.05).positive().max(99.95),
  dozens: z.int().multipleOf(12).min(13),
  port: z.uint32(),
  big: z.bigint().min(2n ** 70n),
  int64: z.int64().negative(),
  soon: z.date().min(new Date('2200-01-01')).max(new Date('2200-01-02')),
  flag: z.boolean(),
  word: z.stringbool({ truthy: ['oui'], falsy: ['non'] }),
  choice: z.enum({ One: 1, Two: 2 }),
  mixed: z.union([z.literal('all'), z.int().positive()]),
  coerced: z.coerce.number().min(5),
  piped: z.string().transform(Number).pipe(z.int().min(100).max(200)),
  prepared: z.preprocess((text) => String(text).toLowerCase(), z.enum(['red', 'green'])),
  codec: z.codec(z.iso.datetime(), z.date(), { decode: (text) => new Date(text), encode: (it) => it.toISOString() }),
  even: z.int().refine((count) => count % 2 === 0),
  later: z.string().refine(async (text) => text.length > 1),
  hinted: z
    .string()
    .refine((text) => text === 'open sesame')
    .meta({ examples: ['open sesame'] }),
  caught: z.int().catch(0),
  nullish: z.int().nullish(),
  small: mini.string().check(mini.minLength(3), mini.maxLength(4)),
}

const Tree = z.object({
  name: z.string(),
  get children() {
    return z.array(Tree)
  },
})
const Sum = z.lazy(() =>
  z.discriminatedUnion('op', [
    z.object({ op: z.literal('add'), left: Sum, right: Sum }),
    z.object({ op: z.literal('if'), test: Sum, yes: Sum, no: Sum }),
    z.object({ op: z.literal('number'), value: z.number() }),
  ]),
)

const composites = {
  tree: Tree,
  sum: Sum,
  json: z.json(),
  strict: z.strictObject({ a: z.int(), b: z.string().optional() }),
  both: z.intersection(z.object({ a: z.int() }), z.object({ b: z.email() })),
  xor: z.xor([z.object({ a: z.int() }), z.object({ b: z.int() })]),
  pair: z.tuple([z.string().min(1), z.int()], z.boolean()),
  many: z.array(z.int()).min(12).max(13),
  scores: z.record(z.string().regex(/^k\d$/), z.int()),
  byName: z.record(z.enum(['a', 'b']), z.date()),
  range: z.object({ from: z.int(), to: z.int() }).refine(({ from, to }) => from < to),
  confirmed: z
    .object({ name: z.string(), pin: z.string().min(8), again: z.string() })
    .refine((it) => it.pin === it.again),
  deep: Array.from({ length: 8 }).reduce((inner) => z.object({ in: inner }), z.uuid()),
  inherited: z.object({ constructor: z.string(), 'a.b': z.int() }),
}

test('every kind of single value is made, in JSON and as text', async () => {
  await passes(each(scalars, (schema) => body(z.object({ value: schema }))))
  await passes(each(scalars, (schema) => query('value', schema)))
})

test('lists, objects, unions and recursive schemas are made, in JSON and in forms', async () => {
  await passes(each(composites, body))
  await passes(each(composites, (schema) => field('value', schema)))
})

test('an object of all those values at once is still made', () => passes({ all: body(z.object(scalars)) }))

test('each source is filled, and its lenient conversions raise no alarm', async () => {
  const checked = await passes(
    {
      'a/:id/:day?': [param('id', z.int().positive()), param('day', z.date().optional())],
      'b/:name.:ext/*': [param('name'), param('ext', z.enum(['png', 'gif']))],
      'c/:rest+': param('rest'),
      headers: [header('X-Ids', z.array(z.int()).min(2)), header('x-name'), header('x-on', z.boolean().optional())],
      cookies: [cookie('theme', z.enum(['light', 'dark'])), cookie('note', z.string().max(3))],
      lists: [query('a', z.array(z.int()).min(2), { separator: '|' }), query('b', z.set(z.string()).min(1))],
      whole: [
        query(z.object({ q: z.string().default(''), size: z.int().max(5).nullable() })),
        query('on', z.boolean()),
      ],
      boxes: form(z.object({ agreed: z.boolean(), note: z.string().min(1).optional() })),
      upload: form(z.object({ title: z.string(), photos: z.array(z.file().min(3).max(99).mime('image/png')).min(1) })),
      multipart: [consumes('multipart/form-data'), field('count', z.int())],
      patch: [consumes('application/merge-patch+json'), body(z.object({ name: z.string() }).partial().optional())],
      note: [consumes('text/*'), body(z.string().min(2))],
      conditions: [when({ query: { short: 'yes' }, header: { 'x-beta': true, 'x-n': (n) => n === '2' } }), query('q')],
      xml: [xml(), consumes('application/xml'), body(z.object({ id: z.int(), tags: z.array(z.email()) }))],
      csv: [csv(), consumes('text/csv'), body(z.array(z.object({ id: z.int() })).min(1))],
      framed: [header('host'), header('content-length', z.int()), header('content-type'), body(z.int())],
      instance: field('photo', z.instanceof(File)),
      signed: [rawBody('bytes'), body(z.object({ id: z.int() }))],
      again: attempt(form(z.object({ age: z.int() }))),
    },
    12,
  )
  assert.deepEqual(
    checked.filter(({ invalid }) => !invalid).map(({ route }) => route),
    ['POST /c/:rest+'],
  )
})

test("another library's schema is read through its JSON Schema, or else guessed at", () => {
  const json = { type: 'object', properties: { pin: { type: 'string', pattern: '^\\d{6}$' } }, required: ['pin'] }
  const Pin = v.object({ pin: v.pipe(v.string(), v.regex(/^\d{6}$/)) })
  const described = { '~standard': { ...Pin['~standard'], jsonSchema: { input: () => json, output: () => json } } }
  return passes({ described: body(described), guessed: query('name', v.string()) })
})

test('a value that is sent back fits the document of its own schema', async () => {
  // A transform's output is not its input, the document has no place for a pattern's flags, and JSON none for a bigint.
  const unfit = ['piped', 'prepared', 'word', 'codec', 'anyCase', 'big', 'int64']
  const schemas = Object.entries({ ...scalars, ...composites }).filter(([name]) => !unfit.includes(name))
  const routes = schemas.reduce((all, [name, value]) => {
    const Box = z.object({ value })
    return all.post(`/${name}`, produces('application/json'), returns(Box), body(Box), (box) => box)
  }, controller())
  const checked = await checkRoutes(createApp({ controllers: [routes] }), { runs: 2, seed })
  assert.ok(checked.every(({ statuses }) => statuses[200] > 0))
})
