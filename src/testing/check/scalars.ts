import * as fc from 'fast-check'
import { either, leaf, leaning, type Samples } from './arbitraries.ts'
import { lengthsOf, lengthsOutside, type Rule } from './rules.ts'

const SAFE = BigInt(Number.MAX_SAFE_INTEGER)
const ranges: Record<string, [min: bigint, max: bigint]> = {
  safeint: [-SAFE, SAFE],
  int32: [-(2n ** 31n), 2n ** 31n - 1n],
  uint32: [0n, 2n ** 32n - 1n],
  int64: [-(2n ** 63n), 2n ** 63n - 1n],
  uint64: [0n, 2n ** 64n - 1n],
}

const larger = (a: bigint, b: bigint): bigint => (a > b ? a : b)
const smaller = (a: bigint, b: bigint): bigint => (a < b ? a : b)

/** Whole numbers of steps within some bounds, and the nearest ones outside. `widest` stands in for a missing bound. */
function steps(
  rules: readonly Rule[],
  step: number,
  widest: readonly [bigint, bigint],
): { within: fc.Arbitrary<bigint> | undefined; outside: bigint[] } {
  const bounds = (check: string, round: (value: number) => number, inwards: bigint): bigint[] =>
    rules.flatMap(({ check: kind, value, inclusive }) => {
      const exact = typeof value === 'bigint' && step === 1 ? value : Number(value) / step
      if (kind !== check || !Number.isFinite(Number(exact))) return []
      const whole = typeof exact === 'bigint' ? exact : BigInt(round(exact))
      return !inclusive && Number(whole) === Number(exact) ? whole + inwards : whole
    })
  const format = step === 1 ? rules.map((rule) => ranges[rule.format ?? '']).find(Boolean) : undefined
  const [lows, highs] = [bounds('greater_than', Math.ceil, 1n), bounds('less_than', Math.floor, -1n)]
  const min = lows.reduce(larger, (format ?? widest)[0])
  const max = highs.reduce(smaller, (format ?? widest)[1])
  const outside = [...(lows.length || format ? [min - 1n] : []), ...(highs.length || format ? [max + 1n] : [])]
  if (min > max) return { within: undefined, outside }
  const clamp = (value: bigint): bigint => larger(min, smaller(max, value))
  const near = (reach: bigint): fc.Arbitrary<bigint> => fc.bigInt(clamp(clamp(0n) - reach), clamp(clamp(0n) + reach))
  const edges = fc.constantFrom(min, max, clamp(0n), clamp(1n))
  return { within: leaning(fc.bigInt(min, max), near(3n), near(100n), edges, edges), outside }
}

/** Numbers by their bounds, format and step. */
export function numbers(rules: readonly Rule[]): Samples {
  const whole = rules.some(({ format = '' }) => format.includes('int'))
  const multiple = rules.find(({ check }) => check === 'multiple_of')?.value
  // Rounded, as three times 0.1 is not 0.3.
  const times = (step: number) => (count: bigint) =>
    Number.isInteger(step) ? Number(count) * step : Number((Number(count) * step).toPrecision(15))
  const grids = (multiple ? [Number(multiple)] : whole ? [1] : [1, 0.01, 1e-9]).map((step) => {
    const most = step < 1 ? 10n ** 14n : SAFE / BigInt(Math.ceil(step))
    const { within, outside } = steps(rules, step, [-most, most])
    return { within: within?.map(times(step)), outside: outside.map(times(step)) }
  })
  const valid = grids.flatMap(({ within }) => within ?? []).slice(0, 2)
  // The bounds themselves and their mean, for a range that lies between the steps or beyond them.
  const edges = rules.flatMap(({ value }) => (Number.isFinite(value) ? Number(value) : []))
  const mean = edges.reduce((sum, edge) => sum + edge / edges.length, 0)
  const choices = [...valid, ...(whole || multiple ? [] : [fc.constantFrom(mean, ...edges, mean * 2)])]
  return leaf(
    choices.length ? either(...choices) : fc.constant(0),
    ...(grids[0]?.outside ?? []),
    ...(whole || multiple ? [Number(multiple ?? 1) * 1.5] : []),
  )
}

/** Bigints by their bounds, format and step. */
export function bigints(rules: readonly Rule[]): Samples {
  const step = BigInt(Number(rules.find(({ check }) => check === 'multiple_of')?.value ?? 1))
  const { within = fc.constant(0n), outside } = steps(rules, Number(step), [-(2n ** 80n), 2n ** 80n])
  return leaf(
    within.map((count) => count * step),
    ...outside.map((count) => count * step),
  )
}

/** Dates by their bounds, in the years that have four digits. */
export function dates(rules: readonly Rule[]): Samples {
  const years = [BigInt(Date.parse('0001-01-01')), BigInt(Date.parse('9999-12-31'))] as const
  const { within = fc.constant(0n), outside } = steps(rules, 1, years)
  const toDate = (time: bigint): Date => new Date(Number(time))
  const recent = fc.date({ min: new Date('2000-01-01'), max: new Date('2050-01-01'), noInvalidDate: true })
  return leaf(either(within.map(toDate), recent), ...outside.map(toDate), '2001-02-30')
}

/** Files by their size and type. They hold text, so that a report can show them. */
export function files(rules: readonly Rule[]): Samples {
  const { min, max } = lengthsOf(rules)
  const types = rules.findLast(({ mime }) => mime)?.mime
  const file = (size: number, type = types?.[0] ?? 'text/plain', name = 'a.txt'): File =>
    new File(['a'.repeat(size)], name, { type })
  const valid = fc
    .tuple(
      fc.integer({ min, max: Math.max(min, Math.min(max, min + 64)) }),
      fc.constantFrom(...(types ?? ['text/plain', 'image/png'])),
      fc.constantFrom('a.txt', 'a', 'é 中.tar.gz'),
    )
    .map((parts) => file(...parts))
  return leaf(
    valid,
    ...lengthsOutside({ min, max }, 2 ** 20).map((size) => file(size)),
    ...(types ? [file(min || 1, 'application/x-other')] : []),
  )
}
