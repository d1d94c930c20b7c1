import * as z from 'zod'
import { checkOptions } from '../http/options.ts'
import {
  BindingError,
  type Doc,
  derive,
  type Input,
  type InputOf,
  query,
  type Resolver,
  type Schema,
  schemaValidator,
  UsageError,
} from '../index.ts'
import { readCursor } from './cursor.ts'
import type { SortOrder } from './sort.ts'
import { type PagingInputs, type PagingQuery, type Window, type WindowOptions, windows } from './window.ts'

type Schemas = Record<string, Schema>
type KeyOf<Row> = keyof Row & string

/** The argument of `cursorPaging`. */
export interface CursorPagingOptions<Keys extends Schemas> extends WindowOptions<NoInfer<KeyOf<Keys>>> {
  /** The keys that a client may sort by, each with the schema that its value in a cursor must fit. */
  sort: Keys
  /** The one of them that no two rows share. It ends every sort. */
  unique: NoInfer<KeyOf<Keys>>
}

/** The page that a request asks for, by the row that it follows. */
export interface CursorPaging<Row = Record<string, unknown>> {
  /** That row's value for each key in `sort`. The first page has none. */
  readonly after: Partial<Row> | undefined
  /** The rows to fetch: one more than the page's size, which tells `page` whether another follows. */
  readonly limit: number
  readonly sort: readonly SortOrder<KeyOf<Row>>[]
  /** The path and query that the client sent, for the links. */
  readonly url: string
}

/** What `cursorPaging` makes. */
export interface CursorPagingResolver<Row>
  extends Resolver<CursorPaging<Row>, PagingInputs<KeyOf<Row>> | Input<'query', 'cursor', Schema<string | undefined>>> {
  /** The value that a request with this query would get, for a handler's unit test. */
  of(query?: PagingQuery<KeyOf<Row>> & { after?: Partial<Row> }): CursorPaging<Row>
}

const doc: Doc = {
  headers: [{ name: 'Link', description: 'The `first` page, and the `next` if there is one (RFC 8288).' }],
}

const refusal = (message: string): BindingError => new BindingError([{ in: 'query', path: 'cursor', message }])

const pagingOf = (after: CursorPaging['after'], { size, ...window }: Window): CursorPaging => ({
  after,
  limit: size + 1,
  ...window,
})

/**
 * Reads `?cursor=…&size=20&sort=name,desc`. Rows that come or go between requests move no other row. Answer with `page`.
 * @example
 * const byName = cursorPaging({ sort: { name: z.string(), id: z.int() }, unique: 'id' })
 * controller().get('/users', byName, users, (paging, store) => page(store.list(paging), paging))
 */
export function cursorPaging<Keys extends Schemas>(
  options: CursorPagingOptions<Keys>,
): CursorPagingResolver<{ [Key in keyof Keys]: InputOf<Keys[Key]> }> {
  const schemas = Object.entries<Schema>(options?.sort ?? {})
  const keys = schemas.map(([key]) => key)
  if (schemas.some(([, schema]) => !schema?.['~standard']) || !keys.includes(options?.unique)) {
    throw new UsageError(
      'bad-option',
      "cursorPaging() needs a schema for each sort key, and the one that is unique: { sort: { name: z.string(), id: z.int() }, unique: 'id' }",
    )
  }
  const window = windows('cursorPaging()', keys, options)
  const validators = new Map(schemas.map(([key, schema]) => [key, schemaValidator(schema)]))

  async function follow(cursor: string, requested: Window): Promise<CursorPaging | BindingError> {
    const broken = 'Expected a cursor from a link of this list'
    const read = readCursor(cursor)
    if (!read) return refusal(broken)
    if (JSON.stringify(read.sort) !== JSON.stringify(requested.sort)) return refusal('The cursor is from another sort')
    // A client can write a cursor of its own, and a database may fail on a value of the wrong type.
    for (const { key } of read.sort) if ((await validators.get(key)?.(read.row[key]))?.issues) return refusal(broken)
    return pagingOf(read.row, requested)
  }
  const cursors = z.string().optional().describe('Where the page starts, as a `next` link gave it.')
  const derived = derive(query('cursor', cursors), window.requested, (cursor, requested) =>
    cursor ? follow(cursor, requested) : pagingOf(undefined, requested),
  )
  const of = (given: PagingQuery<string> & { after?: CursorPaging['after'] } = {}): CursorPaging => {
    checkOptions('cursorPaging().of()', given, 'after', 'size', 'sort', 'url')
    return pagingOf(given.after, window.of(given))
  }
  // The schemas hold the keys and their values to those that the type names.
  return { ...derived, metadata: { ...derived.metadata, name: 'cursorPaging', doc }, of } as never
}
