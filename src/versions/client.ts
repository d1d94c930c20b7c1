import type { Client } from '../client/index.ts'
import { findHeader } from '../http/headers.ts'
import type { AtVersion } from './client-types.ts'
import { declaredVersion } from './numbers.ts'
import { placeIn, type VersionPlace } from './place.ts'

/** The options of a call that a version may be part of. */
interface Call {
  params?: object
  query?: object
  headers?: Record<string, string>
  read?: unknown
}

/** Adds a version to a call. One that the call names itself stands. */
function stamp(call: Call, version: string, { header, query, path, mediaType }: VersionPlace): Call {
  if (header) return { ...call, headers: { [header]: version, ...call.headers } }
  if (path) return { ...call, params: { [path]: version, ...call.params } }
  if (query) {
    const own = call.query instanceof Map ? Object.fromEntries(call.query) : call.query
    return { ...call, query: { [query]: version, ...own } }
  }
  const accept = findHeader(call.headers, 'accept') ?? (call.read ? '*/*' : 'application/json, */*;q=0.9')
  return { ...call, headers: { ...call.headers, accept: accept.replace(/[^,]*/, `$&;${mediaType}=${version}`) } }
}

type Methods = Record<string, (...args: unknown[]) => unknown>

function wrap(client: Methods, change: (call: Call) => Call): Methods {
  const methods = Object.entries(client).map(([name, method]) => [
    name,
    // `withHeaders` and its kin give another client. All the others call a route.
    name.startsWith('with')
      ? (...args: unknown[]) => wrap(method(...args) as Methods, change)
      : (pattern: string, call: Call = {}) => method(pattern, change(call)),
  ])
  return Object.fromEntries(methods)
}

/**
 * A typed client for one version of the API. It sends the version with every call, and has only the routes that answer
 * it. `place` is as in the app's `apiVersions`.
 * @example
 * const api = atVersion(createClient<typeof app>('https://api.example.com'), '1.2', { header: 'API-Version' })
 */
export function atVersion<Routes, Given, Empty, const Name extends string, const Place extends VersionPlace>(
  client: Client<Routes, Given, Empty>,
  version: Name,
  place: Place,
): Client<AtVersion<Routes, Name>, Given | (Place extends { path: string } ? `:${Place['path']}` : never), Empty> {
  const { name } = declaredVersion('atVersion()', version)
  placeIn('atVersion()', place)
  // The routes' types exist only for the compiler.
  return wrap(client as unknown as Methods, (call) => stamp(call, name, place)) as never
}
