import { UsageError } from '../index.ts'
import type { SortOrder } from './sort.ts'

/** Clients keep cursors across releases, so a change to what follows it needs another version. */
const version = '1.'

/** A value in JSON's terms. One that JSON lacks becomes a pair of its kind and its text. */
function pack(row: object, key: string): unknown {
  const value: unknown = Reflect.get(row, key)
  if (typeof value === 'string' || typeof value === 'boolean' || Number.isFinite(value)) return value
  if (typeof value === 'bigint') return ['bigint', `${value}`]
  if (value instanceof Date && value.toJSON()) return ['date', value.toJSON()]
  throw new UsageError(
    'bad-return',
    `page() cannot make a cursor from a row whose "${key}" is ${Object(value) === value ? 'an object' : value}. ` +
      'Every row needs each sort key, as text, a number, a bigint, a boolean or a date',
  )
}

function unpack(packed: unknown): unknown {
  if (!Array.isArray(packed)) return packed
  const [kind, text] = packed
  return kind === 'bigint' ? BigInt(text) : new Date(text)
}

/** A row's place in a sort: each key with its direction and its value. */
export const placeOf = (row: object, sort: readonly SortOrder[]): unknown[] =>
  sort.map(({ key, direction }) => [key, direction, pack(row, key)])

/** The cursor for what comes after a row. It holds the row's values, so it outlives the row. */
export function writeCursor(row: object, sort: readonly SortOrder[]): string {
  const bytes = new TextEncoder().encode(JSON.stringify(placeOf(row, sort)))
  const base64 = btoa(Array.from(bytes, (byte) => String.fromCharCode(byte)).join(''))
  return version + base64.replaceAll('+', '-').replaceAll('/', '_').replaceAll('=', '')
}

/** What a cursor holds, or `undefined` for text that `writeCursor` cannot have made. */
export function readCursor(cursor: string): { sort: SortOrder[]; row: Record<string, unknown> } | undefined {
  try {
    const binary = atob(cursor.slice(version.length).replaceAll('-', '+').replaceAll('_', '/'))
    const json = new TextDecoder().decode(Uint8Array.from(binary, (character) => character.charCodeAt(0)))
    const place: [string, SortOrder['direction'], unknown][] = JSON.parse(json)
    const sort = place.map(([key, direction]) => ({ key, direction }))
    const row = Object.fromEntries(place.map(([key, , packed]) => [key, unpack(packed)]))
    // Writing it again checks the version, the shape and every value at once.
    return writeCursor(row, sort) === cursor ? { sort, row } : undefined
  } catch {
    return undefined
  }
}
