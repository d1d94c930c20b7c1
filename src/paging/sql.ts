import type { SortOrder } from './sort.ts'

/** The parts of a query for one page. */
export interface PageSql {
  /** To follow `ORDER BY`. */
  orderBy: string
  /** To follow `WHERE` or `AND`: the rows after the cursor, or all rows if there is none. */
  where: string
  /** For the placeholders in `where`, in order. */
  values: unknown[]
}

/**
 * Writes the sort and the cursor of a paging value as SQL, with keys as column names. `placeholder` gets the index of
 * a value, from 0, and gives `?` by default.
 * @example
 * const { where, values, orderBy } = pageSql(paging)
 * db.prepare(`SELECT * FROM users WHERE ${where} ORDER BY ${orderBy} LIMIT ?`).all([...values, paging.limit])
 */
export function pageSql(
  { sort, after }: { readonly sort: readonly SortOrder[]; readonly after?: object | undefined },
  placeholder: (index: number) => string = () => '?',
): PageSql {
  const orderBy = sort.map(({ key, direction }) => `${key} ${direction}`).join(', ') || '(SELECT NULL)'
  const values: unknown[] = []
  if (!after) return { orderBy, where: '1 = 1', values }
  const compare = (key: string, operator: string): string =>
    `${key} ${operator} ${placeholder(values.push(Reflect.get(after, key)) - 1)}`
  // `a >= ? AND (a > ? OR …)` lets an index on `a` find the start, and allows mixed directions.
  const beyond = (index: number): string => {
    const { key, direction } = sort[index] as SortOrder
    const sign = direction === 'asc' ? '>' : '<'
    if (index === sort.length - 1) return compare(key, sign)
    return `(${compare(key, `${sign}=`)} AND (${compare(key, sign)} OR ${beyond(index + 1)}))`
  }
  return { orderBy, where: beyond(0), values }
}
