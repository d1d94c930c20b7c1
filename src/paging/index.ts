export {
  type CursorPaging,
  type CursorPagingOptions,
  type CursorPagingResolver,
  cursorPaging,
} from './cursor-paging.ts'
export { page } from './page.ts'
export { PageError, paginate } from './paginate.ts'
export { type Paging, type PagingOptions, type PagingResolver, paging } from './paging.ts'
export type { SortOrder, SortQuery, SortText } from './sort.ts'
export { type PageSql, pageSql } from './sql.ts'
export type { PagingInputs, PagingQuery } from './window.ts'
