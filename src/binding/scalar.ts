import { formatPath, type Path } from '../http/field-path.ts'
import { type Fault, type Report, reject } from './report.ts'
import { accepts, type Shape, shapeOf } from './shape.ts'

const isoDate = /^(\d{4}-\d\d-\d\d)(?:[T ](\d\d:\d\d)(:\d\d(?:\.\d+)?)?|(?=$|Z|...:))(Z|[+-]\d\d(?::?\d\d)?)?$/i

/**
 * ISO 8601, or XML Schema's day with a zone; in UTC unless it says otherwise. `Date` alone would roll February 30 over
 * into March.
 */
export function parseDate(text: string): Date | undefined {
  const [, day, time = '00:00', seconds = '', zone = 'Z'] = isoDate.exec(text) ?? []
  const offset = zone.length === 1 ? 'Z' : `${zone.slice(0, 3)}:${zone.length > 3 ? zone.slice(-2) : '00'}`
  const date = new Date(`${day}T${time}${seconds}${offset}`)
  return day && !Number.isNaN(+date) && new Date(day).getUTCDate() === +day.slice(8) ? date : undefined
}

export const parseBoolean = (text: string): boolean | undefined =>
  /^(true|on|yes|1)$/i.test(text) ? true : /^(false|off|no|0)$/i.test(text) ? false : undefined

const digitsOf = (text: string): string => text.replace(/^[-+.0]+|\.|e.*/gi, '')

/** A number, or the reason why the text is none. */
function parseNumber(text: string): number | Fault {
  const number = Number(text)
  // Most are small integers in their one spelling, which spares the regular expression.
  if (`${number | 0}` === text) return number
  if (!/^[+-]?(\d+(\.\d*)?|\.\d+)(e[+-]?\d+)?$/i.test(text)) return 'number'
  const digits = digitsOf(text)
  if (!digits || (number && Math.abs(number) < 2 ** 53)) return number
  // Out here a number holds only some integers, so it must give back the digits that were sent.
  const exact = /e/i.test(text)
    ? digits.length < 99 && digitsOf(number.toPrecision(digits.length)) === digits
    : number && Number.isFinite(number) && BigInt(text.replace(/\..*/, '')) === BigInt(number)
  return exact ? number : 'exact'
}

// Longer digit strings would make BigInt's cost grow faster than the input.
export const parseBigint = (text: string): bigint | undefined =>
  /^[+-]?\d{1,1000}$/.test(text) ? BigInt(text) : undefined

/** Each gives a value. For text that spells none, it gives the fault, or nothing if that is named after the type. */
const parsers: Record<string, (text: string) => unknown> = {
  number: parseNumber,
  bigint: parseBigint,
  boolean: parseBoolean,
  date: parseDate,
}

/** The value of an enum or a literal that a text spells. They may hold numbers and booleans too. */
export const spelled = (values: readonly unknown[] | undefined, text: string): unknown =>
  values?.find((value) => `${value}` === text || value === parseBoolean(text))

/** Converts one text into what its schema takes. It gives `undefined` for a blank that counts as missing. */
export function convert(shape: Shape, given: string, path: Path, report: Report): unknown {
  const { def, optional, defaulted, nullable, values } = shape
  const { type } = def
  if (!given && defaulted) return undefined
  // A `transform` is a preprocess, which gets the text as it came.
  if (type === 'string' || type === 'transform' || type === 'template_literal' || values?.includes(given)) {
    if (given || !(optional || nullable) || accepts(shape.schema, '')) return given
    return optional ? undefined : null
  }
  let fault: Fault | undefined
  for (const option of def.options ?? []) {
    const member = shapeOf(option)
    const trial: Report = { ...report, faults: undefined }
    const value = convert(member, given, path, trial)
    if (!trial.faults && value !== undefined && accepts(option, value)) return value
    if (member.def.coerce) fault ??= trial.faults?.[0]?.fault
  }
  // The text must not go on to a member that would coerce it by laxer rules.
  if (fault) return reject(shape, given, path, report, fault)
  const text = given.trim()
  if (!text) return (nullable || values?.includes(null)) && !optional ? null : undefined
  const parse = parsers[type]
  const value = parse ? (parse(text) ?? type) : (spelled(values, text) ?? text)
  return parse && typeof value === 'string' ? reject(shape, given, path, report, value as Fault) : value
}

/** Notes that a value is absent, unless the schema has an answer for that. */
export const missing = (shape: Shape, path: Path, report: Report): unknown =>
  shape.optional ||
  (!/string|number|bigint|boolean|date|union/.test(shape.def.type) && accepts(shape.schema, undefined))
    ? undefined
    : reject(shape, undefined, path, report, 'required')

/** Converts one text, or its absence, into what its schema takes. */
export function bindScalar(shape: Shape, text: string | undefined, path: Path, outer: Report): unknown {
  const { def, catching } = shape
  if (outer.input && text !== undefined) outer.input[formatPath(path)] = text
  if (def.type === 'foreign') return text
  const report = catching ? { ...outer, faults: undefined } : outer
  const value = text === undefined ? text : convert(shape, text, path, report)
  // z.coerce would make text or a boolean of any stand-in, and the `.catch()` would never be reached.
  if (catching && def.coerce && (report.faults || (value === undefined && !shape.defaulted)))
    return catching({ error: { issues: [] } })
  return value === undefined ? missing(shape, path, report) : value
}
