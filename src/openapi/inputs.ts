import type { Metadata, Resolver } from '../index.ts'

/** What resolvers read from the request, at any depth. An input is `lenient` if it lies under an `attempt`. */
export const inputsOf = (resolvers: readonly Resolver[], lenient = false): Metadata[] =>
  resolvers.flatMap(({ metadata }) =>
    metadata.in ? { ...metadata, lenient } : inputsOf(metadata.needs ?? [], lenient || metadata.lenient),
  )

/** Resolvers and all that they need, each once and after its needs. */
export function withNeeds(resolvers: readonly Resolver[], found = new Set<Resolver>()): Set<Resolver> {
  for (const each of resolvers) if (!found.has(each)) withNeeds(each.metadata.needs ?? [], found).add(each)
  return found
}
