import { encode, fillPath } from '../../client/encode.ts'
import { covers, essence } from '../../http/media-type.ts'
import { converter, type Route } from '../../index.ts'
import type { RouteInput } from './inputs.ts'
import type { Draft } from './requests.ts'

/** A request as it is sent. */
export interface Wire {
  method: string
  /** The path and the query. */
  target: string
  headers: Record<string, string>
  body: string | Blob | undefined
}

const URL_ENCODED = 'application/x-www-form-urlencoded'

/** A value for a place that takes a single text: a list by its separator, and an object as JSON. */
async function flatten(value: unknown, separator: string): Promise<string> {
  const items = Array.isArray(value) || value instanceof Set ? [...value] : [value]
  if (items.some((item) => typeof item === 'object' && item && !(item instanceof Date))) {
    return `${(await encode({ json: value })).body}`
  }
  const { search } = await encode({ query: { items } })
  return new URLSearchParams(search).getAll('items').join(separator)
}

async function flattenAll(values: Record<string, unknown> = {}): Promise<[string, string][]> {
  const given = Object.entries(values).filter(([, value]) => value !== undefined)
  return Promise.all(given.map(async ([name, value]): Promise<[string, string]> => [name, await flatten(value, ',')]))
}

/** The body in a type that the route consumes. */
async function contentOf({ json, form, body }: Draft, route: Route): Promise<{ type?: string; body?: unknown }> {
  const { consumes } = route
  const allowed = (type: string): boolean => !consumes.length || consumes.some((range) => covers(essence(range), type))
  const declared = consumes[0]?.replace(/^\*/, 'application').replace('*+', 'x+').replace('*', 'plain')
  if (form) {
    let encoded = await encode({ form })
    if (typeof encoded.body === 'string' && !allowed(URL_ENCODED)) {
      const data = new FormData()
      for (const [name, value] of new URLSearchParams(encoded.body)) data.append(name, value)
      encoded = await encode({ body: data })
    }
    return { type: encoded.headers['content-type'], body: encoded.body }
  }
  if (json === undefined) return { type: body === undefined ? declared : (declared ?? 'text/plain'), body }
  const type = allowed('application/json') ? 'application/json' : (declared ?? '')
  const text = `${(await encode({ json })).body}`
  return { type, body: type.includes('json') ? text : await rewrite(text, essence(type), route) }
}

/** JSON in another format, by the route's own converter. What that cannot write stays as it is, and is refused. */
async function rewrite(json: string, type: string, route: Route): Promise<string> {
  const value = JSON.parse(json)
  const writer = route
    .extensions(converter)
    .find(({ types, write }) => write && types.some((each) => covers(each, type)))
  try {
    const written = writer && (writer.writes?.(value) ?? true) ? await writer.write?.(value, type) : value
    return typeof written === 'string' ? written : new TextDecoder('utf-8', { fatal: true }).decode(written)
  } catch {
    return json
  }
}

/** Encodes a draft. It gives nothing for one that HTTP cannot carry, such as a path with an empty variable. */
export async function toWire(
  draft: Draft,
  route: Route,
  inputs: readonly RouteInput[],
  shared: Record<string, string>,
): Promise<Wire | undefined> {
  const { method } = draft
  const query = { ...draft.query }
  for (const { in: source, name = '', separator } of inputs) {
    if (source === 'query' && separator && Array.isArray(query[name]))
      query[name] = await flatten(query[name], separator)
  }
  const isRead = method === 'GET' || method === 'HEAD'
  // An example's own body stands for any that was made up.
  const isRaw = draft.body !== undefined && !!draft.headers?.['content-type']
  const { type, body } = isRead ? {} : isRaw ? { body: draft.body } : await contentOf(draft, route)
  const own = (await flattenAll(draft.headers)).map(([name, text]) => [name, text.replace(/[^ -~]/g, '').trim()])
  const cookies = (await flattenAll(draft.cookies)).map(([name, text]) => `${name}=${encodeURIComponent(text)}`)
  const { search, headers } = await encode(
    { query, headers: shared },
    { 'content-type': type, accept: route.produces[0] },
    Object.fromEntries(own),
  )
  if (cookies.length) headers.cookie = [headers.cookie ?? [], cookies].flat().join('; ')
  const params = Object.fromEntries(await flattenAll(draft.params))
  try {
    return { method, target: (fillPath(route.path, params) || '/') + search, headers, body: body as Wire['body'] }
  } catch {
    return undefined
  }
}
