import type { Exchange } from '../contracts/exchange.ts'
import { resolver } from '../contracts/resolver.ts'
import { brokenEscape, type FieldNotes, parseUrlEncoded } from '../http/url-encoded.ts'

interface QueryFields extends FieldNotes<string> {
  values: ReadonlyMap<string, readonly string[]>
}

const fields = /* @__PURE__ */ resolver({ name: 'query fields' }, ({ search, limits }): QueryFields => {
  const notes: FieldNotes<string> = {}
  const values = parseUrlEncoded(search, limits, undefined, notes)
  return { values, broken: notes.broken, unnumbered: notes.unnumbered }
})

/** The query's fields, read once. It throws a 400 for too many. */
export const queryFields = (exchange: Exchange): QueryFields =>
  // The resolver makes no promise.
  exchange.resolve(fields) as QueryFields

/** The query's values by name. Asking for a field that has a broken escape throws a 400. */
export function parseQuery(exchange: Exchange): QueryFields['values'] {
  const { values, broken } = queryFields(exchange)
  if (!broken) return values
  const get = (name: string): readonly string[] | undefined => {
    if (broken.includes(name)) throw brokenEscape(name)
    return values.get(name)
  }
  return Object.assign(new Map(values), { get })
}
