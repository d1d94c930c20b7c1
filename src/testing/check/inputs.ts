import type { Metadata, Resolver, Route } from '../../index.ts'

/** One thing that a route reads from a request. */
export interface RouteInput extends Metadata {
  /** The route cannot answer without it being valid. One under `attempt`, or that a resolver may not read, is not. */
  enforced: boolean
  /** Only a request in which it is valid counts as having reached the handler. */
  expected: boolean
}

/** These follow from the URL and the body, and a client cannot choose them. */
const framing = /^(host|content-(type|length|encoding)|transfer-encoding)$/i

/** What a route reads, at any depth. */
export function inputsOf(route: Route): RouteInput[] {
  const walk = (resolver: Resolver, enforced: boolean, expected: boolean): RouteInput[] => {
    const { metadata } = resolver
    if (metadata.in === 'header' && framing.test(metadata.name ?? '')) return []
    if (metadata.in) return [{ ...metadata, enforced, expected }]
    // Only `derive` is sure to read all that it needs.
    const reads = 'run' in resolver
    return (metadata.needs ?? []).flatMap((need) =>
      walk(need, enforced && reads, expected && (reads || !!metadata.lenient)),
    )
  }
  return route.resolvers.flatMap((resolver) => walk(resolver, true, true))
}
