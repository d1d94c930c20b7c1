import type { Route } from '../contracts/exchange.ts'
import { selectPaths } from '../routing/selection.ts'

/** Whether some patterns may cover a path of one of the routes. */
export function coversAny(include: string | readonly string[], routes: readonly Route[], basePath: string): boolean {
  const { reaches } = selectPaths({ include }, basePath)
  return routes.some(({ path }) => reaches(path))
}

const warned = new WeakSet<object>()

/** Warns of the patterns that cover no route, as a misspelt one leaves a path unprotected. It does so once for each `owner`. */
export function warnOfUnused(
  owner: object,
  option: string,
  patterns: string | readonly string[] = [],
  routes: readonly Route[],
  basePath: string,
): void {
  const unused = [patterns].flat().filter((pattern) => !coversAny(pattern, routes, basePath))
  if (!unused.length || warned.has(owner)) return
  warned.add(owner)
  console.warn('%s', `${option} has ${unused.join(', ')}, which covers no route. Check the spelling, or remove it`)
}
