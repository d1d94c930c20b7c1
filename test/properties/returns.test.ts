// What `returns(schema)` sends is what the document and the client's type describe, over generated schemas.
import assert from 'node:assert/strict'
import { test } from 'node:test'
import fc from 'fast-check'
import * as springlet from 'springlet'
import { createClient } from 'springlet/client'
import { openApiDocument } from 'springlet/openapi'
import * as z from 'zod'
import { fits } from '../openapi/conformance.ts'
import { createProject } from '../types/compile.ts'
import { runs } from './settings.ts'

const same = (value) => value
const iso = (date) => date.toISOString()
const dates = fc.date({ min: new Date(0), max: new Date('9999-12-31'), noInvalidDate: true })

/** A schema as source text, values for it, what is to arrive for one, and the type that says so. */
const leaf = (source, values, type, sent = same) => ({ source, values, type, sent })

const leaves = [
  leaf('z.string()', fc.string(), 'string'),
  leaf('z.int()', fc.integer(), 'number'),
  leaf('z.boolean()', fc.boolean(), 'boolean'),
  leaf('z.date()', dates, 'string', iso),
  leaf('z.bigint()', fc.bigInt(), 'string', String),
  leaf('z.literal(9007199254740993n)', fc.constant(9007199254740993n), 'string', String),
  leaf('z.int().transform((n) => new Set([BigInt(n)]))', fc.integer(), 'string[]', (n) => [`${n}`]),
  leaf(
    'z.codec(z.int(), z.bigint(), { decode: (n) => BigInt(n), encode: (n) => Number(n) })',
    fc.integer(),
    'string',
    String,
  ),
]

const few = { maxLength: 3, maxKeys: 3 }
const keys = fc.constantFrom('a', 'b c', 'toJSON', '1')
const eachValue = (entries, sent) => Object.fromEntries(Array.from(entries, ([key, value]) => [key, sent(value)]))

const wrappers = [
  (a) => leaf(`z.array(${a.source})`, fc.array(a.values, few), `(${a.type})[]`, (list) => list.map(a.sent)),
  (a) =>
    leaf(
      `z.set(${a.source})`,
      fc.array(a.values, few).map((list) => new Set(list)),
      `(${a.type})[]`,
      (set) => [...set].map(a.sent),
    ),
  (a) =>
    leaf(
      `z.map(z.string(), ${a.source})`,
      fc.array(fc.tuple(keys, a.values), few).map((list) => new Map(list)),
      `{ [key: string]: ${a.type} }`,
      (map) => eachValue(map, a.sent),
    ),
  (a) =>
    leaf(
      `z.record(z.string(), ${a.source})`,
      fc.dictionary(keys, a.values, few),
      `{ [key: string]: ${a.type} }`,
      (record) => eachValue(Object.entries(record), a.sent),
    ),
  (a) =>
    leaf(`${a.source}.nullable()`, fc.option(a.values), `${a.type} | null`, (value) =>
      value === null ? null : a.sent(value),
    ),
  (a) => leaf(`z.lazy(() => ${a.source})`, a.values, a.type, a.sent),
  (a, b) =>
    leaf(`z.tuple([${a.source}, ${b.source}])`, fc.tuple(a.values, b.values), `[${a.type}, ${b.type}]`, ([x, y]) => [
      a.sent(x),
      b.sent(y),
    ]),
  (a, b) =>
    leaf(
      `z.object({ x: ${a.source}, y: ${b.source}.optional() })`,
      fc.record({ x: a.values, y: b.values, undeclared: fc.bigInt() }, { requiredKeys: ['x'] }),
      `{ x: ${a.type}; y?: ${b.type} }`,
      ({ x, y }) => ({ x: a.sent(x), ...(y !== undefined && { y: b.sent(y) }) }),
    ),
  (a, b) =>
    leaf(
      `z.union([z.object({ x: ${a.source} }), z.object({ y: ${b.source} })])`,
      fc.oneof(fc.record({ x: a.values }), fc.record({ y: b.values })),
      `{ x: ${a.type} } | { y: ${b.type} }`,
      (value) => ('x' in value ? { x: a.sent(value.x) } : { y: b.sent(value.y) }),
    ),
]

const models = (depth) =>
  depth
    ? fc
        .tuple(fc.nat(wrappers.length - 1), ...Array(2).fill(fc.oneof(models(0), models(depth - 1))))
        .map(([at, a, b]) => wrappers[at](a, b))
    : fc.constantFrom(...leaves)

const sample = [...leaves, ...fc.sample(models(3), runs(50))]
const arrivals = sample.map(() => [])

test('what returns() sends is the value, as the document describes it', async () => {
  for (const [index, { source, values, sent }] of sample.entries()) {
    const schema = new Function('z', `return ${source}`)(z)
    let value: unknown
    const app = springlet.createApp({
      controllers: [springlet.controller().get('/', springlet.returns(schema), () => value)],
    })
    const document = openApiDocument(app)
    const described = document.paths['/'].get.responses[200].content['application/json'].schema
    for (value of fc.sample(values, runs(4))) {
      const { data } = await createClient('http://localhost', { fetch: app.fetch }).get('/')
      assert.deepEqual(data, sent(value), source)
      arrivals[index].push(data)
    }
    assert.ok(fits(document, { type: 'array', items: described }, arrivals[index]), source)
    // Only a transform's output is unknown to the document.
    assert.equal(fits(document, described, 0.5), /^(z\.lazy\(\(\) => )*z\.int\(\)\.transform/.test(source), source)
  }
})

test("the client's type is that of what arrived", (context) => {
  const project = createProject()
  context.after(project.remove)
  const lines = sample.map(
    ({ source, type }, index) =>
      `{ const schema = ${source}; const app = createApp({ controllers: [controller().get('/', returns(schema), fitting(schema))] }); const r = await createClient<typeof app>('').get('/');` +
      ` if (r.ok) { const got: (typeof r.data)[] = ${JSON.stringify(arrivals[index])}; const said: (${type})[] = got } }`,
  )
  const head = `import { controller, createApp, returns } from 'springlet'; import { createClient } from 'springlet/client'; import * as z from 'zod'; declare const fitting: <S extends z.ZodType>(schema: S) => () => z.input<S>`
  const { errors } = project.compile(7, { 'arrivals.ts': [head, ...lines].join('\n') })
  assert.deepEqual(
    errors.map(({ line, message }) => `${sample[line - 2]?.source}: ${message}`),
    [],
  )
})
