import { doc, type ExtensionPoint, type Route, UsageError, when } from '../index.ts'
import { type ApiVersion, versionsOf } from '../versions/index.ts'
import type { Operation } from './types.ts'

/** The version that a document describes, in an app that has any. */
export function versionFor(routes: readonly Route[], name: string | undefined): ApiVersion | undefined {
  const versions = versionsOf(routes)
  if (name === undefined) return versions.find(({ isDefault }) => isDefault) ?? versions.at(-1)
  const found = versions.find((each) => each.is(name))
  if (found) return found
  const known = versions.length ? `It has ${versions.map((each) => each.name).join(', ')}` : 'It has no apiVersions()'
  throw new UsageError('bad-option', `The app has no version ${JSON.stringify(name)} to describe. ${known}`)
}

/** A version's routes, as if each had declared what the version asks of a request and adds to an answer. */
export function inVersion({ name, place, routes, doc: description }: ApiVersion): Route[] {
  const added = new Map<unknown, unknown[]>([
    [doc, [description]],
    [when, place.path ? [{ param: { [place.path]: name } }] : []],
  ])
  return routes.map((route) => {
    // Each list in `added` is of its point's type.
    const extensions = <T>(point: ExtensionPoint<T>): T[] => [
      ...route.extensions(point),
      ...((added.get(point) ?? []) as T[]),
    ]
    return route.notes?.version ? { ...route, extensions } : route
  })
}

/** OpenAPI has no parameter for `Accept` or `Content-Type`: a client takes them from the names of the contents. */
export function labelContent({ requestBody, responses }: Operation, { name, place }: ApiVersion): void {
  if (!place.mediaType) return
  const successes = Object.entries(responses).flatMap(([status, response]) => (status < '300' ? response : []))
  for (const holder of [requestBody, ...successes]) {
    if (!holder?.content) continue
    const entries = Object.entries(holder.content)
    // A tool only encodes a form whose type it knows to the letter.
    const label = (type: string): string =>
      /form-(data|urlencoded)$/.test(type) ? type : `${type};${place.mediaType}=${name}`
    holder.content = Object.fromEntries(entries.map(([type, body]) => [label(type), body]))
  }
}
