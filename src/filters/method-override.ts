import { parse as parseContentType } from 'content-type'
import { andThen } from '../http/awaitable.ts'
import { overLimit } from '../http/limits.ts'
import { essence, isMultipart } from '../http/media-type.ts'
import { checkOptions, pathOptions } from '../http/options.ts'
import {
  type Awaitable,
  type Exchange,
  type Extensions,
  filter,
  type HttpError,
  interceptor,
  type PathSelection,
  type Resolver,
  rawBody,
  selectPaths,
} from '../index.ts'

const formTypes = ['application/x-www-form-urlencoded', 'multipart/form-data']

const bodyBytes = /* @__PURE__ */ rawBody('bytes')

const limitFor = (exchange: Exchange): 'body' | 'multipart' =>
  isMultipart(exchange.header('content-type')) ? 'multipart' : 'body'

const streams = ({ metadata }: Resolver): boolean => metadata.raw === 'stream' || !!metadata.needs?.some(streams)

/** A body that only its route could take is left to it. No browser compresses a form. */
const mayRead = (exchange: Exchange): boolean =>
  !exchange.header('content-encoding') &&
  !(Number(exchange.header('content-length')) > exchange.limits[limitFor(exchange)]) &&
  !exchange.routes.some(
    ({ resolvers, path }) => resolvers.some(streams) && selectPaths({ include: path }, '').has(exchange.path),
  )

/** The form is not parsed, as that is done once, and must be under the limits of a route that is not known yet. */
function findField(bytes: Uint8Array, contentType: string): string | undefined {
  const text = new TextDecoder().decode(bytes)
  if (!isMultipart(contentType)) {
    const [field] = /(?:^|&)(?:_|%5[Ff])method=[^&]*/.exec(text) ?? []
    return new URLSearchParams(field?.trimEnd()).get('_method') ?? undefined
  }
  const delimiter = `--${parseContentType(contentType).parameters.boundary}\r\n`
  const parts = text.matchAll(/content-disposition: form-data; name="(_method)"\r\n\r\n(.*)/gi)
  // A header's words may be in any case, but a field's name may not.
  for (const { 1: name, 2: value, index } of parts)
    if (name === '_method' && text.endsWith(delimiter, index)) return value
  return undefined
}

function override(exchange: Exchange): Awaitable<undefined> {
  const type = exchange.method === 'POST' && exchange.header('content-type')
  if (!type || !formTypes.includes(essence(type))) return undefined
  const asked =
    exchange.query.get('_method') ??
    (mayRead(exchange) ? andThen(exchange.resolve(bodyBytes), (bytes) => findField(bytes, type)) : undefined)
  return andThen(asked, (method) => {
    // A write never becomes a read, which `csrf` would let through.
    if (method && /^(put|patch|delete)$/i.test(method)) exchange.method = method.toUpperCase()
    return undefined
  })
}

/** The filter read the body under the app's limit, and the route's may be lower. */
function holdToLimit(exchange: Exchange): Awaitable<HttpError | undefined> {
  if (!exchange.get(bodyBytes)) return undefined
  const limit = limitFor(exchange)
  return andThen(exchange.resolve(bodyBytes), ({ length }) =>
    length > exchange.limits[limit] ? overLimit(limit, exchange.limits) : undefined,
  )
}

/**
 * Lets a page's POST form stand for PUT, PATCH or DELETE, by a `_method` field or `?_method=` in its action.
 * It goes in the app's `use`.
 * @example
 * createApp({ controllers, use: [methodOverride(), csrf()] })
 */
export function methodOverride(options: PathSelection = {}): Extensions {
  checkOptions('methodOverride()', options, ...pathOptions)
  return [filter({ ...options, before: override }), interceptor({ name: 'methodOverride', before: holdToLimit })]
}
