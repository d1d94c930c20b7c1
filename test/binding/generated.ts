// Schemas made at random, each with inputs that fit it.
import fc from 'fast-check'
import * as z from 'zod'

const word = fc.stringMatching(/^[a-zé][a-zé &=+%]{0,4}[a-zé]$/).map((text) => `w${text}`)
const date = fc.date({ min: new Date('1900-01-01'), max: new Date('2100-01-01'), noInvalidDate: true })
const record = (members) => fc.record(members, { noNullPrototype: true })
const few = (values, minLength = 0) => fc.array(values, { minLength, maxLength: 3 })

/** `make` builds the schema anew. It passes each part through `watch`, and calls `ran` in each function of its own. */
const kind = (name, build, values) => ({
  name,
  values,
  make: (probe) => probe.watch(build(probe)),
  [fc.toStringMethod]: () => name,
})

export const unwatched = { watch: (schema) => schema, ran: (value) => value }

const filled = [
  kind('text', () => z.string().min(3), word),
  kind('int', () => z.int(), fc.integer()),
  kind(
    'number',
    () => z.number(),
    fc.double({ noNaN: true, noDefaultInfinity: true }).map((value) => value + 0),
  ),
  kind('bigint', () => z.bigint(), fc.bigInt()),
  kind('boolean', () => z.boolean(), fc.boolean()),
  kind('date', () => z.date(), date),
  kind('enum', () => z.literal(['a', 7, true]), fc.constantFrom('a', 7, true)),
  kind(
    'refined',
    ({ ran }) => z.int().refine((value) => ran(value) % 2 === 0),
    fc.nat().map((value) => value * 2),
  ),
  kind('transformed', ({ ran }) => z.string().transform((text) => ran(text).length), word),
  kind(
    'piped',
    ({ ran }) =>
      z
        .string()
        .transform((text) => ran(text).length)
        .pipe(z.int().min(3)),
    word,
  ),
  kind('preprocessed', ({ ran }) => z.preprocess((value) => ran(value), z.int()), fc.integer()),
  kind('int or word', () => z.union([z.int(), z.literal('all')]), fc.oneof(fc.integer(), fc.constant('all'))),
  kind('caught', () => z.int().catch(0), fc.integer()),
]

const blankable = [
  kind('any text', () => z.string(), fc.oneof(word, fc.constant(''))),
  kind('email or blank', () => z.email().or(z.literal('')), fc.constantFrom('a@example.com', '')),
  kind('nullable email', () => z.email().nullable(), fc.constantFrom('a@example.com', null)),
  kind('int or null', () => z.union([z.int(), z.null()]), fc.option(fc.integer())),
]

/** Single values that are never blank, as a path variable is not. */
export const filledScalars = fc.constantFrom(...filled)
export const scalars = fc.constantFrom(...filled, ...blankable)

export const listOf = (item, minLength = 0) =>
  kind(`list of ${item.name}`, (probe) => z.array(item.make(probe)), few(item.values, minLength))

export const objectOf = (a, b) =>
  kind(
    `{ ${a.name}, ${b.name} }`,
    (probe) => z.object({ a: a.make(probe), b: b.make(probe) }),
    record({ a: a.values, b: b.values }),
  )

const sparse = (a, b) =>
  kind(
    `strict { ${a.name}, ${b.name}?, default }`,
    (probe) => z.strictObject({ 'a.x': a.make(probe), b: b.make(probe).optional(), c: z.int().default(3) }),
    fc.oneof(record({ 'a.x': a.values }), record({ 'a.x': a.values, b: b.values, c: fc.nat() })),
  )

const entries = (item) =>
  fc.dictionary(fc.constantFrom('k', 'l', 'm'), item.values, { minKeys: 1, noNullPrototype: true })

/** The members differ only in their last field, so the first does all its work before it fails. */
const either = (item) =>
  kind(
    `either of ${item.name}`,
    (probe) => {
      const a = item.make(probe)
      const member = (n) => probe.watch(z.object({ a, n: probe.watch(n) }))
      return z.union([member(z.int().max(0)), member(z.int().min(1))])
    },
    record({ a: item.values, n: fc.integer({ min: -2, max: 2 }) }),
  )

const tagged = (a, b) =>
  kind(
    `tagged ${a.name} or ${b.name}`,
    (probe) =>
      z.discriminatedUnion('is', [
        z.object({ is: z.literal(1), a: a.make(probe) }),
        z.object({ is: z.literal(2), b: b.make(probe) }),
      ]),
    fc.oneof(record({ is: fc.constant(1), a: a.values }), record({ is: fc.constant(2), b: b.values })),
  )

const both = (a, b) =>
  kind(
    `${a.name} and ${b.name}`,
    (probe) => z.intersection(z.object({ a: a.make(probe) }), z.object({ b: b.make(probe) })),
    record({ a: a.values, b: b.values }),
  )

/** Two members go down the same chain, and the one that fits is known only on the way back. */
const chain = (item) =>
  kind(
    `chain of ${item.name}`,
    (probe) => {
      const end = item.make(probe)
      const link = (n) => probe.watch(z.object({ next: z.lazy(() => Chain), n: probe.watch(n) }))
      const Chain = probe.watch(z.union([link(z.int().max(0)), link(z.int().min(1)), probe.watch(z.object({ end }))]))
      return Chain
    },
    fc
      .tuple(fc.array(fc.integer({ min: 0, max: 3 }), { maxLength: 14, size: 'max' }), item.values)
      .map(([steps, end]) => steps.reduce((next, n) => ({ next, n }), { end })),
  )

const checked = (item) =>
  kind(
    `checked ${item.name}`,
    (probe) =>
      z.preprocess(
        probe.ran,
        z.object({ a: item.make(probe) }).refine((value) => probe.ran(value)),
      ),
    record({ a: item.values }),
  )

/** Objects, to a depth. Text cannot tell an empty or blank item from none, so a list's items are never that. */
export function objects(depth) {
  const inner = depth ? fc.oneof(scalars, objects(depth - 1), lists(depth - 1)) : scalars
  const one = (make) => inner.map(make)
  const two = (make) => fc.tuple(inner, inner).map(([a, b]) => make(a, b))
  return fc.oneof(
    two(objectOf),
    fc.tuple(inner, filledScalars).map(([a, b]) => sparse(a, b)),
    two(tagged),
    two(both),
    one(either),
    one(chain),
    filledScalars.map(checked),
    one((item) => kind(`record of ${item.name}`, (probe) => z.record(z.string(), item.make(probe)), entries(item))),
  )
}

function lists(depth) {
  const item = fc.oneof(filledScalars, objects(depth))
  return fc.oneof(
    item.map((each) => listOf(each)),
    fc
      .tuple(item, scalars)
      .map(([a, b]) =>
        kind(
          `[${a.name}, ${b.name}]`,
          (probe) => z.tuple([a.make(probe), b.make(probe)]),
          fc.tuple(a.values, b.values),
        ),
      ),
    fc.constant(
      kind(
        'set of ints',
        () => z.set(z.int()),
        few(fc.integer()).map((items) => new Set(items)),
      ),
    ),
    fc.constant(kind('list with nulls', () => z.array(z.int().nullable()), few(fc.option(fc.integer(), { freq: 2 })))),
  )
}

export const withValue = (kinds) => kinds.chain((each) => fc.tuple(fc.constant(each), each.values))
