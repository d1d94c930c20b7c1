import { unlessPromise } from '../http/unawaited.ts'
import type { BindingIssue, Place, TextTree } from '../index.ts'

export type Branch = Record<string, TextTree>

/** Input with two readings. */
export class Doubt {
  readonly message: string

  constructor(message: string) {
    this.message = message
  }
}

/** An error that a reader finds itself, before binding. */
export const issueAt = (place: Place, reason: string, path = ''): BindingIssue => ({
  in: 'body',
  path,
  message: `${place.label}: ${reason}`,
  place: { ...place, reason },
})

/** What `JSON.stringify` would see, so that every format shows the same data. `undefined` is left out. */
export function visible(value: unknown, key = ''): unknown {
  const own = unlessPromise(key, value) as { toJSON?: () => unknown } | null | undefined
  const seen = typeof own?.toJSON === 'function' ? own.toJSON() : value
  if (typeof seen === 'number') return Number.isFinite(seen) ? seen : null
  return typeof seen === 'function' || typeof seen === 'symbol' ? undefined : seen
}

export const isObject = (value: unknown): value is object => typeof value === 'object' && value !== null

/** A list, a Set, or an iterator such as a generator or a Map's `values()`. */
export const isSequence = (value: unknown): value is Iterable<unknown> =>
  Array.isArray(value) || value instanceof Set || (isObject(value) && Symbol.iterator in value && 'next' in value)

/** A scalar as text. A number gets no exponent, which reads as a spreadsheet's rounding. */
export function scalarText(value: unknown): string {
  // V8 caches what `String` makes of a number in its old heap, where a long export would pile up.
  const text = Number.isFinite(value) ? JSON.stringify(value) : String(value)
  if (typeof value !== 'number' || !text.includes('e')) return text
  if (Math.abs(value) > 1) return BigInt(value).toString()
  const [digits = '', exponent] = text.replace(/^-|\./g, '').split('e-')
  return `${value < 0 ? '-' : ''}0.${'0'.repeat(Number(exponent) - 1)}${digits}`
}

/** Sets an own property, whatever its name. Objects with no prototype would take four times the memory. */
export function put(object: Branch, name: string, value: TextTree): void {
  if (name !== '__proto__') object[name] = value
  else Object.defineProperty(object, name, { value, enumerable: true, writable: true, configurable: true })
}

/** Keeps an item whole: in a form's list, an empty list is dropped, and numeric keys stand for more items. */
export function listItem(item: TextTree): TextTree {
  if (Array.isArray(item)) return item.length ? item : [item]
  if (isObject(item)) for (const name in item as Branch) return /^\d+$/.test(name) ? { 0: item } : item
  return item
}
