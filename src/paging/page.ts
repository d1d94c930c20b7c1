import { type HeaderRecord, type Reply, type ResultOptions, reply, UsageError } from '../index.ts'
import { placeOf, writeCursor } from './cursor.ts'
import type { CursorPaging } from './cursor-paging.ts'
import type { Paging } from './paging.ts'

/** A link to `url` with some parameters changed. It has no origin, so it is right behind any proxy. */
function link(url: string, relation: string, changes: Record<string, string | number | undefined>): string {
  const [, path = '', search] = /^([^?]*)(.*)/s.exec(url) ?? []
  const query = new URLSearchParams(search)
  for (const [name, value] of Object.entries(changes)) {
    if (value === undefined) query.delete(name)
    else query.set(name, `${value}`)
  }
  // Two slashes in front would name a host.
  return `<${path.replace(/^\/\//, '/.//')}?${query}>; rel="${relation}"`
}

/** A reply whose links stand in front of any that the options have. */
function linked(items: unknown, links: string[], own: HeaderRecord, options: ResultOptions = {}): Reply {
  const headers = { ...own }
  const all = [...links]
  for (const [name, value] of Object.entries(options.headers ?? {})) {
    if (name.toLowerCase() === 'link') all.push(...[value ?? []].flat())
    else headers[name] = value
  }
  return reply(items, { ...options, headers: { ...headers, link: all.join(', ') } })
}

function numbered(items: readonly unknown[], paging: Paging, given: unknown, options?: ResultOptions): Reply {
  const { page: number, size, url } = paging
  const total = typeof given === 'bigint' ? Number(given) : (given as number)
  if (!Number.isSafeInteger(total) || total < 0) {
    const got = typeof given === 'number' ? given : typeof given
    throw new UsageError('bad-return', `page(items, paging, total) needs the number of all items, not ${got}`)
  }
  if (items.length > size) {
    throw new UsageError('bad-return', `page() got ${items.length} items for a page of ${size}. Give only this page's`)
  }
  const last = Math.max(0, Math.ceil(total / size) - 1)
  const to = (relation: string, target: number): string => link(url, relation, { page: target, size })
  const links = [
    to('first', 0),
    ...(number > 0 ? [to('prev', Math.min(number - 1, last))] : []),
    ...(number < last ? [to('next', number + 1)] : []),
    to('last', last),
  ]
  return linked(items, links, { 'x-total-count': `${total}` }, options)
}

function continued(rows: readonly object[], { limit, sort, url }: CursorPaging, options?: ResultOptions): Reply {
  if (options !== undefined && typeof options !== 'object') {
    throw new UsageError('bad-return', 'page(rows, paging) takes no total with cursorPaging()')
  }
  const size = limit - 1
  const items = rows.slice(0, size)
  // Every row is tried, so that a missing key shows before a list has grown to a second page.
  const places = rows.slice(0, limit).map((row) => JSON.stringify(placeOf(row, sort)))
  const links = [link(url, 'first', { cursor: undefined, size })]
  if (rows.length > size) {
    if (places[size] === places[size - 1]) {
      throw new UsageError(
        'bad-return',
        `page() got two rows with one "${sort.at(-1)?.key}", so a cursor would skip one`,
      )
    }
    links.push(link(url, 'next', { cursor: writeCursor(items.at(-1) as object, sort), size }))
  }
  return linked(items, links, {}, options)
}

/**
 * One page of a list: a reply whose body is the items, with `Link` headers to the other pages. With `paging`, give
 * the number of all items. With `cursorPaging`, give up to `limit` rows.
 * @example
 * page(users.slice(paging.offset, paging.offset + paging.size), paging, users.length)
 */
export function page<Item>(
  items: readonly Item[],
  paging: Paging,
  total: number | bigint,
  options?: ResultOptions,
): Reply<Item[]>
export function page<Row, Item extends { [Key in keyof Row]: unknown }>(
  rows: readonly Item[],
  paging: CursorPaging<Row>,
  options?: ResultOptions,
): Reply<Item[]>
export function page(
  items: readonly unknown[],
  paging: Paging | CursorPaging,
  third?: number | bigint | ResultOptions,
  options?: ResultOptions,
): Reply {
  if (!Array.isArray(items)) throw new UsageError('bad-return', 'page() needs a list of items. Await a query first')
  if (typeof paging?.url !== 'string') {
    throw new UsageError('bad-return', 'page() needs the value that paging() or cursorPaging() gave the handler')
  }
  return 'offset' in paging ? numbered(items, paging, third, options) : continued(items, paging, third as ResultOptions)
}
