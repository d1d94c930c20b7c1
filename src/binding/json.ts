import type { Schema } from '../contracts/resolver.ts'
import { problem } from '../http/http-error.ts'
import { type Fault, type Path, type Report, reject } from './report.ts'
import { parseBigint, parseDate } from './scalar.ts'
import { accepts, internalsOf, type Shape, shapeOf } from './shape.ts'
import { surveyOf } from './survey.ts'

type Entries = Record<string | number, unknown>

const keysOf = (value: object): Iterable<string | number> => (Array.isArray(value) ? value.keys() : Object.keys(value))

/** The schema for one key of a list or an object. */
function schemaAt({ def }: Shape, key: string | number): Schema | undefined {
  if (typeof key === 'number') return def.element ?? def.items?.[key] ?? def.rest ?? undefined
  if (def.shape && Object.hasOwn(def.shape, key)) return def.shape[key]
  return def.type === 'record' ? def.valueType : def.catchall
}

/** The member of a discriminated union that a value names. */
function taggedMember({ def: { options, discriminator } }: Shape, value: unknown): Schema | undefined {
  if (!discriminator) return undefined
  return options?.find((option) => {
    const tag = shapeOf(option).def.shape?.[discriminator]
    return tag && accepts(tag, (value as Record<string, unknown> | null | undefined)?.[discriminator])
  })
}

/** Makes dates and bigints of the text that stands for them in JSON. All else is left to the schema. */
export function reviveJson(shape: Shape, value: unknown, path: Path, outer: Report): unknown {
  if (!surveyOf(shape).revives || (value === null && shape.nullable) || value === undefined) return value
  const report = shape.catching ? { ...outer, faults: [] } : outer
  const { type, options, left, right, discriminator } = shape.def
  if (type === 'date')
    return value instanceof Date ? value : (typeof value === 'string' && parseDate(value)) || reject(report, path, type)
  if (type === 'bigint') {
    const exact = typeof value === 'string' || typeof value === 'bigint' || Number.isSafeInteger(value)
    return (exact ? parseBigint(`${value}`) : undefined) ?? reject(report, path, type)
  }
  if (left && right) return reviveJson(shapeOf(right), reviveJson(shapeOf(left), value, path, report), path, report)
  const member = taggedMember(shape, value)
  if (member) return reviveJson(shapeOf(member), value, path, report)
  let fault: Fault | undefined
  for (const option of options ?? []) {
    if (discriminator && shapeOf(option).def.shape) continue
    const trial: Report = { ...report, faults: [] }
    const revived = reviveJson(shapeOf(option), value, path, trial)
    if (!trial.faults?.length && conforms(option, revived)) return revived
    if (shapeOf(option).def.coerce) fault ??= trial.faults?.[0]?.fault
  }
  // The value must not go on to a member that would coerce it by laxer rules.
  if (fault) return reject(report, path, fault)
  if (typeof value !== 'object' || !value || !/array|tuple|object|record/.test(type)) return value
  // Copied only once something changes. The original stays as it came, for the other members of a union.
  let copy: Entries | undefined
  for (const key of keysOf(value)) {
    if ((report.faults?.length ?? 0) >= report.limits.errors) break
    const schema = schemaAt(shape, key)
    const item = (value as Entries)[key]
    const revived = schema ? reviveJson(shapeOf(schema), item, [...path, key], report) : item
    if (revived === item) continue
    copy ??= (Array.isArray(value) ? [...value] : { ...value }) as Entries
    copy[key] = revived
  }
  return copy ?? value
}

/** Whether a single value is sure to fail. The user's own functions must run only once, so they do not run here. */
function fails(schema: Schema, value: unknown): boolean {
  if (!surveyOf(shapeOf(schema)).custom) return !accepts(schema, value)
  const zod = internalsOf(schema)
  const inner = zod?.def.innerType ?? zod?.def.in ?? zod?.innerType
  if (!zod || inner) return !!inner && fails(inner, value)
  const { type } = zod.def
  if (/^(array|tuple)$/.test(type)) return !Array.isArray(value)
  const expected = type === 'record' ? 'object' : type
  return /^(string|number|boolean|object)$/.test(expected) && !('coerce' in zod.def) && typeof value !== expected
}

/** The most issues that zod may gather for a part that cannot be cut short. */
const MOST_UNCUT = 200_000

/**
 * Counts the issues that zod is sure to find, until there are more than `most`. With `cut`, it then drops
 * the remaining items, which cannot make the value valid.
 */
function countErrors(shape: Shape, value: unknown, most: number, cut: boolean): number {
  if ((value === undefined && shape.optional) || (value === null && shape.nullable)) return 0
  const { type, shape: declared, options, discriminator, left, right, catchall } = shape.def
  if (typeof value !== 'object' || !value) return !shape.catching && fails(shape.schema, value) ? 1 : 0
  if (shape.catching) {
    // zod gathers the issues before it drops them.
    countTries([{ ...shape, catching: undefined }], value)
    return 0
  }
  const member = taggedMember(shape, value)
  if (member) return countErrors(shapeOf(member), value, most, cut)
  if (discriminator && !('unionFallback' in shape.def) && options?.every((each) => shapeOf(each).def.shape)) return 1
  if (options) return countTries(options.map(shapeOf), value)
  if (left && right) return countTries([shapeOf(left)], value) + countTries([shapeOf(right)], value)
  const isList = Array.isArray(value)
  if (!(isList ? /array|tuple/ : /object|record/).test(type)) return fails(shape.schema, value) ? 1 : 0
  // A loose record does not check the values of keys that are not its own.
  if ('mode' in shape.def && shape.def.mode === 'loose') return 0
  const { keyType, checks } = shape.def as { keyType?: Schema; checks?: unknown[] }
  // Only outside unions and intersections, where a key that one side refuses may be another's.
  const keySchema = cut && keyType && shapeOf(keyType).def.type === 'string' ? keyType : undefined
  let errors = 0
  const count = (key: string | number, item: unknown): void => {
    const schema = schemaAt(shape, key)
    if (keySchema && fails(keySchema, key)) errors++
    // zod reports all of a strict object's unknown keys as one issue.
    else if (schema && shapeOf(schema).def.type !== 'never')
      errors += countErrors(shapeOf(schema), item, most - errors, cut)
  }
  for (const key in declared) count(key, Object.hasOwn(value, key) ? (value as Entries)[key] : undefined)
  for (const key of keysOf(value)) {
    if (key === '__proto__' || (declared && Object.hasOwn(declared, key))) continue
    if (errors <= most) count(key, (value as Entries)[key])
    else if (!cut) break
    else if (isList) value.length = key as number
    else delete (value as Entries)[key]
  }
  // The parts fit, so trying the whole, with its own rules of length and keys, finds few issues.
  const ruled = checks?.length || type === 'tuple' || catchall || (keyType && !keySchema)
  return errors || (cut && most >= 0 && ruled && fails(shape.schema, value) ? 1 : 0)
}

/**
 * The issues of all the shapes, or none if one of them fits. What is wrong for one may be needed by
 * another, so nothing is cut, and a value that would cost too much to try is refused.
 */
function countTries(shapes: readonly Shape[], value: unknown): number {
  let total = 0
  for (const shape of shapes) {
    const errors = countErrors(shape, value, MOST_UNCUT, false)
    if (!errors) return 0
    total += errors
    if (total > MOST_UNCUT) throw problem(400, `Over ${MOST_UNCUT} values do not fit the schema. Send fewer at a time.`)
  }
  return total
}

/** Like `accepts`, but a long wrong list is given up at its first error. */
export const conforms = (schema: Schema, value: unknown): boolean =>
  !(typeof value === 'object' && countErrors(shapeOf(schema), value, 0, false)) && accepts(schema, value)

/**
 * Cuts the lists of a large invalid value short once enough errors are in. zod keeps an object for every
 * issue, so four megabytes of wrong items could otherwise take gigabytes. A valid value is left whole.
 */
export function boundErrors(shape: Shape, value: unknown, bytes: number, most: number): unknown {
  if (bytes * surveyOf(shape).size >= 1 << 20) countErrors(shape, value, most, true)
  return value
}
