import type { Fault } from './report.ts'
import { parseBigint, parseDate } from './scalar.ts'
import { type Definition, shapeOf } from './shape.ts'

export const isPlainObject = (value: unknown): value is Record<string, unknown> =>
  typeof value === 'object' && !!value && [Object.prototype, null].includes(Object.getPrototypeOf(value))

function toBigint(value: unknown): bigint | undefined {
  if (typeof value === 'bigint') return value
  return typeof value === 'string' || Number.isSafeInteger(value) ? parseBigint(`${value}`) : undefined
}

function toDate(value: unknown, coerce: boolean | undefined): Date | undefined {
  if (value instanceof Date) return value
  if (typeof value === 'string') return parseDate(value)
  return coerce && Number.isFinite(value) ? new Date(value as number) : undefined
}

/** A key is text in every format, so a map's is converted where its schema takes a number. */
export function toKey(name: string, { keyType }: Definition): unknown {
  return keyType && shapeOf(keyType).def.type === 'number' && `${Number(name)}` === name ? Number(name) : name
}

/** Makes a date, a bigint, a set or a map of what stands for it in JSON. All else is left to the schema. */
export function revive(def: Definition, value: unknown): { value: unknown } | { fault: Fault } {
  const { type } = def
  if (value === undefined) return { value }
  if (type === 'date' || type === 'bigint') {
    const revived = type === 'date' ? toDate(value, def.coerce) : toBigint(value)
    return revived === undefined ? { fault: type } : { value: revived }
  }
  if (type === 'set' && Array.isArray(value)) return { value: new Set(value) }
  if (type === 'map' && isPlainObject(value))
    return { value: new Map(Object.entries(value).map(([name, item]) => [toKey(name, def), item])) }
  if (type === 'literal' && !def.values?.includes(value))
    return { value: def.values?.find((each) => typeof each === 'bigint' && each === toBigint(value)) ?? value }
  return { value }
}

/**
 * Joins what the two sides of an intersection made of one input. Where one converted a value and the other let it
 * through as it came, the converted one counts. zod would throw there, and takes quadratic time over the keys.
 */
export function merge(left: unknown, right: unknown): unknown {
  if (left === right) return left
  if (Array.isArray(left) && Array.isArray(right)) return left.map((item, index) => merge(item, right[index]))
  if (isPlainObject(left) && isPlainObject(right)) {
    const entries = Object.entries({ ...left, ...right }).filter(([name]) => name !== '__proto__')
    return Object.fromEntries(
      entries.map(([name, value]) => [name, Object.hasOwn(left, name) ? merge(left[name], value) : value]),
    )
  }
  return rank(right) > rank(left) ? right : left
}

/** How far a value is from the text or the JSON that it came as. */
function rank(value: unknown): number {
  if (value === undefined) return 0
  if (typeof value === 'string') return 1
  if (typeof value === 'number') return 2
  return Array.isArray(value) || isPlainObject(value) ? 3 : 4
}
