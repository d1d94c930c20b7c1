import type { Extensions, Metadata, Resolver, Route } from '../../index.ts'
import { providers } from '../../services/service.ts'

/** One thing that a route reads from a request. */
export interface RouteInput extends Metadata {
  /** The route cannot answer without it being valid. One under `attempt`, or that a resolver may not read, is not. */
  enforced: boolean
  /** Only a request in which it is valid counts as having reached the handler. */
  expected: boolean
}

/** These follow from the URL and the body, and a client cannot choose them. */
const framing = /^(host|content-(type|length|encoding)|transfer-encoding)$/i

const targetsIn = (extensions: Extensions): unknown[] =>
  'point' in extensions
    ? extensions.point === providers
      ? [Object(extensions.value).target]
      : []
    : extensions.flatMap(targetsIn)

/** What a route reads, at any depth. A resolver that the app or `use` replaces with `provide` reads nothing. */
export function inputsOf(route: Route, use: readonly Extensions[]): RouteInput[] {
  const replaced = targetsIn([route.extensions(providers).map(providers), use])
  const walk = (resolver: Resolver, enforced: boolean, expected: boolean): RouteInput[] => {
    const { metadata } = resolver
    if (replaced.includes(resolver)) return []
    if (metadata.in === 'header' && framing.test(metadata.name ?? '')) return []
    if (metadata.in) return [{ ...metadata, enforced, expected }]
    // Only `derive` and `scoped` are sure to read all that they need.
    const reads = 'run' in resolver
    return (metadata.needs ?? []).flatMap((need) =>
      walk(need, enforced && reads, expected && (reads || !!metadata.lenient)),
    )
  }
  return route.resolvers.flatMap((resolver) => walk(resolver, true, true))
}
