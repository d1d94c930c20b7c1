import type { VersionPlace } from '../versions/index.ts'

/** A request, before its path is filled in. */
export interface Unsent {
  params: Record<string, unknown> | undefined
  /** With its `?`, or empty. */
  search: string
  /** Under lower-case names. */
  headers: Record<string, string>
}

/** Adds something to every request. */
export type Stamp = (request: Unsent) => Unsent

/** Puts a version where the app reads it, in place of any that is there. */
export function stampOf(version: string, place: VersionPlace): Stamp {
  const { header, query, path, mediaType } = place ?? {}
  if (header) return (request) => ({ ...request, headers: { ...request.headers, [header.toLowerCase()]: version } })
  if (path) return (request) => ({ ...request, params: { ...request.params, [path]: version } })
  if (query) {
    return (request) => {
      const fields = new URLSearchParams(request.search)
      fields.set(query, version)
      return { ...request, search: `?${fields}` }
    }
  }
  if (mediaType) {
    return ({ headers, ...rest }) => {
      // The first type's first parameter is the one that is read.
      const accept = (headers.accept || '*/*').replace(/[^;,]*/, `$&;${mediaType}=${version}`)
      return { ...rest, headers: { ...headers, accept } }
    }
  }
  throw new TypeError(`Say where the app reads it, as in withVersion('${version}', { header: 'API-Version' })`)
}
