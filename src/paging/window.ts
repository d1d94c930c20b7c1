import * as z from 'zod'
import { checkOptions } from '../http/options.ts'
import { derive, type Input, originalUrl, query, type Resolver, type Schema, UsageError } from '../index.ts'
import { checkKey, ordersOf, type SortOrder, type SortQuery, sortSchema } from './sort.ts'

/** The options that both kinds of paging take. */
export interface WindowOptions<Key extends string> {
  /** The size where the query has none. Default 20, or `maxSize` if that is less. */
  defaultSize?: number
  /** A larger size is cut to this. Default 100. */
  maxSize?: number
  /** The sort where the query has none, such as `'name,desc'`. */
  defaultSort?: SortQuery<Key>
}

/** For the client's types alone: the parameters that both kinds of paging read. */
export type PagingInputs<Key extends string> =
  Input<'query', 'size', Schema<number | undefined>> | Input<'query', 'sort', Schema<SortQuery<Key> | undefined>>

/** How many items a request wants, in what order, and where it asked. */
export interface Window {
  size: number
  sort: SortOrder[]
  url: string
}

/** What a unit test may say of a request. */
export interface PagingQuery<Key extends string> {
  size?: number
  sort?: SortQuery<Key>
  /** The path and query that links are made from. Default `/`. */
  url?: string
}

interface Windows {
  maxSize: number
  requested: Resolver<Window>
  of(given: PagingQuery<string>): Window
}

/** Checks a value that the program gave, by the schema that a request's would meet. */
export function checked<T>(what: string, schema: z.ZodType<T>, value: unknown): T {
  const outcome = schema.safeParse(value)
  if (outcome.success) return outcome.data
  throw new UsageError('bad-option', `${what} cannot be ${JSON.stringify(value)}. ${outcome.error.issues[0]?.message}`)
}

/** Reads `size` and `sort`, from a request or from a test. */
export function windows(
  owner: string,
  keys: readonly string[],
  options: WindowOptions<string> & { unique?: string },
): Windows {
  checkOptions(owner, options, 'sort', 'unique', 'defaultSort', 'defaultSize', 'maxSize')
  const { unique } = options
  for (const key of unique === undefined ? keys : [...keys, unique]) checkKey(owner, key)
  const count = z.int().min(1)
  const maxSize = checked(`${owner}: maxSize`, count.default(100), options.maxSize)
  const defaultSize = checked(`${owner}: defaultSize`, count.max(maxSize), options.defaultSize ?? Math.min(20, maxSize))
  const sizes = count.default(defaultSize).describe(`The items on a page. More than ${maxSize} counts as ${maxSize}.`)
  const sorts = sortSchema(keys)
  const defaultSort = checked(`${owner}: defaultSort`, sorts, [options.defaultSort ?? []].flat()) ?? []

  const windowOf = (size: number, sort: string[] | undefined, url: string): Window => ({
    size: Math.min(size, maxSize),
    sort: ordersOf(sort?.length ? sort : defaultSort, unique),
    url,
  })
  return {
    maxSize,
    requested: derive(query('size', sizes), query('sort', sorts), originalUrl, (size, sort, { pathname, search }) =>
      windowOf(size, sort, pathname + search),
    ),
    of: ({ size, sort = [], url = '/' }) =>
      windowOf(checked('size', sizes, size), checked('sort', sorts, [sort].flat()), url),
  }
}
