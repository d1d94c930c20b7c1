import type { Route } from '../../index.ts'
import type { ApiVersion } from '../../versions/index.ts'
import type { Draft } from './requests.ts'

/** The versions to try a route under. One outside the versioned API, or that no version leads to, is tried with none. */
export function versionsFor(route: Route, versions: readonly ApiVersion[]): (ApiVersion | undefined)[] {
  const own = route.notes?.version ? versions.filter(({ routes }) => routes.includes(route)) : []
  return own.length ? own : [undefined]
}

/** Names a version in a draft, where the app looks for it. `accept` is what the request would otherwise ask for. */
export function withVersion(draft: Draft, { name, place }: ApiVersion, accept = '*/*'): Draft {
  if (place.path) return { ...draft, params: { ...draft.params, [place.path]: name } }
  if (place.query) return { ...draft, query: { ...draft.query, [place.query]: name } }
  const line = place.header
    ? { [place.header.toLowerCase()]: name }
    : { accept: `${accept};${place.mediaType}=${name}` }
  return { ...draft, headers: { ...draft.headers, ...line } }
}
