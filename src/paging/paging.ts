import * as z from 'zod'
import { checkOptions } from '../http/options.ts'
import { type Doc, derive, type Input, query, type Resolver, type Schema, UsageError } from '../index.ts'
import type { SortOrder } from './sort.ts'
import { checked, type PagingInputs, type PagingQuery, type Window, type WindowOptions, windows } from './window.ts'

/** The argument of `paging`. */
export interface PagingOptions<Key extends string, Unique extends string = never> extends WindowOptions<NoInfer<Key>> {
  /** The keys that a client may sort by. Any other is a 400. */
  sort?: readonly Key[]
  /** A key that no two rows share. It ends every sort, so that rows which tie keep their places. */
  unique?: Unique
}

/** The page that a request asks for, by number. */
export interface Paging<Key extends string = string> {
  /** From 0. */
  readonly page: number
  readonly size: number
  /** The items before this page. */
  readonly offset: number
  readonly sort: readonly SortOrder<Key>[]
  /** The path and query that the client sent, for the links. */
  readonly url: string
}

/** What `paging` makes. */
export interface PagingResolver<Key extends string, Unique extends string = never>
  extends Resolver<Paging<Key | Unique>, PagingInputs<Key> | Input<'query', 'page', Schema<number | undefined>>> {
  /** The value that a request with this query would get, for a handler's unit test. */
  of(query?: PagingQuery<Key> & { page?: number }): Paging<Key | Unique>
}

const doc: Doc = {
  headers: [
    { name: 'Link', description: 'The `first` and `last` pages, and `prev` and `next` where they exist (RFC 8288).' },
    { name: 'X-Total-Count', description: 'The items on all pages.', schema: { type: 'integer', minimum: 0 } },
  ],
}

const pagingOf = (page: number, window: Window): Paging => ({ page, offset: page * window.size, ...window })

/**
 * Reads `?page=0&size=20&sort=name,desc`, as Spring Data does. Answer with `page`.
 * @example
 * const byName = paging({ sort: ['name'], unique: 'id', maxSize: 50 })
 * controller().get('/users', byName, users, (paging, store) => page(store.list(paging), paging, store.count()))
 */
export function paging<const Key extends string = never, const Unique extends string = never>(
  options: PagingOptions<Key, Unique> = {},
): PagingResolver<Key, Unique> {
  const { sort: keys = [] } = options
  if (!Array.isArray(keys)) throw new UsageError('bad-option', "paging() takes sort as a list, such as ['name']")
  const window = windows('paging()', keys, options)
  // At any size, the offset of this page's last item is still an exact number.
  const lastPage = Math.floor(Number.MAX_SAFE_INTEGER / window.maxSize) - 1
  const pages = z.int({ abort: true }).min(0).max(lastPage).default(0).describe('The number of the page, from 0.')
  const derived = derive(query('page', pages), window.requested, pagingOf)
  const of = (given: PagingQuery<Key> & { page?: number } = {}): Paging => {
    checkOptions('paging().of()', given, 'page', 'size', 'sort', 'url')
    return pagingOf(checked('page', pages, given.page), window.of(given))
  }
  // The schemas hold the keys to those that the type names.
  return { ...derived, metadata: { ...derived.metadata, name: 'paging', doc }, of } as never
}
