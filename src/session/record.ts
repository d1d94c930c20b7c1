// The stored format, which docs/sessions.md states and every later release must still read.

import { isPromise } from '../http/awaitable.ts'
import { UsageError } from '../index.ts'

/** A session's record: JSON text under `version`, `saved`, `value:<name>` and `flash:<key>`. */
export type Fields = Readonly<Record<string, string>>

/** Fields to set, and with `null`, to remove. */
export type Changes = Readonly<Record<string, string | null>>

export const valuePrefix = 'value:'
export const flashPrefix = 'flash:'
/** Starts a cookie's value, whether a seal or an id follows. */
export const cookieVersion = 'v1.'

/** The fields that every save writes. */
export const stamp = (): Fields => ({ version: '1', saved: `${Date.now()}` })

/** Seconds since the last save. A record in a format that this release does not know is infinitely old. */
export const ageOf = ({ version, saved = '' }: Fields): number =>
  version === '1' && /^\d+$/.test(saved) ? (Date.now() - Number(saved)) / 1000 : Infinity

export const holds = (fields: Fields, prefix: string): boolean =>
  Object.keys(fields).some((name) => name.startsWith(prefix))

export const isEmpty = (fields: Fields): boolean => !holds(fields, valuePrefix) && !holds(fields, flashPrefix)

export function withChanges(fields: Fields | undefined, changes: Changes): Fields {
  const kept = (entry: [string, string | null]): entry is [string, string] => entry[1] !== null
  return Object.fromEntries(Object.entries({ ...fields, ...changes }).filter(kept))
}

/** 128 random bits, in hex. */
export const randomId = (): string =>
  Array.from(crypto.getRandomValues(new Uint8Array(16)), (byte) => byte.toString(16).padStart(2, '0')).join('')

/** JSON that keeps dates and bigints. What would come back changed is refused; `where` names it. */
export const encode = (value: unknown, where: string): string => JSON.stringify(tag(value, where, []))

function tag(value: unknown, where: string, parents: readonly unknown[]): unknown {
  if (value === null || typeof value === 'string' || typeof value === 'boolean' || Number.isFinite(value)) return value
  if (typeof value === 'bigint') return { $bigint: `${value}` }
  if (value instanceof Date && !Number.isNaN(value.getTime())) return { $date: value.toISOString() }
  if (isPromise(value)) throw new UsageError('bad-return', `A session cannot store ${where}, a promise. Await it first`)
  if (parents.includes(value)) throw unstorable(where, 'a cycle')
  const inside = [...parents, value]
  if (Array.isArray(value)) return Array.from(value, (item, index) => tag(item, `${where}[${index}]`, inside))
  if (typeof value !== 'object') throw unstorable(where, typeof value === 'number' ? `${value}` : typeof value)
  if (![Object.prototype, null].includes(Object.getPrototypeOf(value))) {
    throw unstorable(where, value instanceof Date ? 'an invalid Date' : `an instance of ${value.constructor?.name}`)
  }
  return Object.fromEntries(
    Object.entries(value)
      .filter(([, item]) => item !== undefined)
      // The extra `$` keeps a user's key from posing as a tag.
      .map(([key, item]) => [key.startsWith('$') ? `$${key}` : key, tag(item, `${where}.${key}`, inside)]),
  )
}

const unstorable = (where: string, what: string): UsageError =>
  new UsageError(
    'bad-return',
    `A session cannot store ${where} (${what}). Use plain objects, arrays, strings, finite numbers, booleans, null, dates and bigints`,
  )

/** `undefined` for a field that is absent or cannot be read. */
export function decode(text: string | null | undefined): unknown {
  try {
    return text ? JSON.parse(text, untag) : undefined
  } catch {
    return undefined
  }
}

function untag(_key: string, value: unknown): unknown {
  if (typeof value !== 'object' || value === null || Array.isArray(value)) return value
  if ('$date' in value) return new Date(`${value.$date}`)
  if ('$bigint' in value) return BigInt(`${value.$bigint}`)
  return Object.fromEntries(Object.entries(value).map(([key, item]) => [key.replace(/^\$/, ''), item]))
}
