import * as z from 'zod'
import { UsageError } from '../index.ts'

/** One step of a sort. Both members are the app's own words, never the client's, so they are safe in SQL. */
export interface SortOrder<Key extends string = string> {
  readonly key: Key
  readonly direction: 'asc' | 'desc'
}

/** A value of the `sort` parameter. */
export type SortText<Key extends string = string> = Key | `${Key},${'asc' | 'desc'}`

/** One value of the `sort` parameter, or several. */
export type SortQuery<Key extends string = string> = SortText<Key> | readonly SortText<Key>[]

const isDirection = (word: string): boolean => /^(asc|desc)$/i.test(word)

export function checkKey(owner: string, key: unknown): void {
  if (typeof key === 'string' && /^[A-Za-z_]\w*(\.[A-Za-z_]\w*)*$/.test(key) && !isDirection(key)) return
  throw new UsageError(
    'bad-option',
    `${owner} cannot sort by ${JSON.stringify(key)}. A key is a plain name, such as 'name' or 'owner.name'`,
  )
}

/** The `sort` parameter as Spring Data spells it: keys, and then perhaps a direction for them all. */
export function sortSchema(keys: readonly string[]): z.ZodType<string[] | undefined> {
  if (!keys.length) return z.array(z.string()).max(0, 'This list cannot be sorted').optional()
  const key = `(${keys.join('|').replaceAll('.', '\\.')})`
  const expected = `one of ${keys.join(', ')}, and then perhaps ",asc" or ",desc"`
  // JSON Schema has no flag for either case.
  const pattern = new RegExp(`^${key}(,${key})*(,([aA]|[dD][eE])[sS][cC])?$`)
  return z
    .array(z.string().regex(pattern, `Expected ${expected}`))
    .optional()
    .meta({ description: `Each is ${expected}.`, examples: [[`${keys[0]},asc`]] })
}

/** Reads values that fit `sortSchema`. `unique` comes last, to settle ties; no key counts twice. */
export function ordersOf(texts: readonly string[], unique: string | undefined): SortOrder[] {
  const orders = texts.flatMap((text): SortOrder[] => {
    const words = text.split(',')
    const direction = words.at(-1)?.toLowerCase() === 'desc' ? 'desc' : 'asc'
    return words.filter((word) => !isDirection(word)).map((key) => ({ key, direction }))
  })
  // With one direction throughout, one index serves the sort.
  if (unique) orders.push({ key: unique, direction: orders.at(-1)?.direction ?? 'asc' })
  return orders.filter((order) => orders.find(({ key }) => key === order.key) === order)
}
