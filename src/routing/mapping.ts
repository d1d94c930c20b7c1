import type { Exchange, Route } from '../contracts/exchange.ts'
import type { Candidate, Selector } from '../contracts/plan.ts'
import { type HttpError, problem } from '../http/http-error.ts'
import { UsageError } from '../http/usage-error.ts'
import { candidates, indexPaths, type PathIndex } from './path-index.ts'
import { comparePatterns, matchPattern, type Pattern } from './pattern.ts'

export interface MappedRoute extends Route {
  readonly patterns: readonly Pattern[]
  readonly selectors: readonly Selector[]
  /** What it asks of its selectors. It is equal for two routes that ask the same. */
  readonly asks: string
}

interface Entry<R> {
  route: R
  pattern: Pattern
  key: string
}

export type Mapping<R> = PathIndex<Entry<R>>

/** A route whose pattern fits a path. */
export class Match<R extends Route> implements Candidate {
  readonly route: R
  readonly pattern: Pattern
  /** The path's segments, if the pattern is plain. Else the match of its regular expression. */
  readonly values: readonly string[] & { groups?: Record<string, string> | undefined }

  constructor(route: R, pattern: Pattern, values: Match<R>['values']) {
    this.route = route
    this.pattern = pattern
    this.values = values
  }

  param(name: string): string | undefined {
    const { pattern, values } = this
    const value = pattern.plain ? values[pattern.names.indexOf(name)] : values.groups?.[name]
    return value?.includes('%') ? decodeURIComponent(value) : value
  }
}

/** Orders the routes, whatever order they were registered in, and refuses two that cannot be told apart. */
export function createMapping<R extends MappedRoute>(routes: readonly R[]): Mapping<R> {
  const entries = new Map<string, Entry<R>>()
  for (const route of routes) {
    for (const pattern of route.patterns) {
      const key = `${pattern.shape} ${route.asks} ${route.method}`
      const twin = entries.get(key)?.route
      if (twin) {
        const both = [twin, route].map(({ method, path, handler }) => `${method} ${path} (${handler})`).join(' and ')
        throw new UsageError('duplicate-route', `${both} match the same requests. Remove one, or add a condition`)
      }
      entries.set(key, { route, pattern, key })
    }
  }
  return indexPaths(
    [...entries.values()].sort((a, b) => comparePatterns(a.pattern, b.pattern) || (a.key < b.key ? -1 : 1)),
  )
}

/** 0 where the route does not take the method. As in Spring, `all` leaves OPTIONS and TRACE to the framework. */
const methodScore = ({ method: declared }: Route, method: string): number =>
  declared === method
    ? 3
    : declared === 'GET' && method === 'HEAD'
      ? 2
      : declared === 'ALL' && method !== 'OPTIONS' && method !== 'TRACE'
        ? 1
        : 0

/** The routes that have a path, and the method if one is given; the most specific first. */
export function matchesFor<R extends MappedRoute>(mapping: Mapping<R>, path: string, method?: string): Match<R>[] {
  // Neither array has to grow in the usual case: V8 would give each room for 16 more.
  let matches: Match<R>[] = []
  const segments: string[] = Array(8)
  for (const { route, pattern } of candidates(mapping, path, segments)) {
    const values = (!method || methodScore(route, method)) && (pattern.plain ? segments : matchPattern(pattern, path))
    const match = values && new Match(route, pattern, values)
    if (!match || route.selectors.some((selector) => selector.admits?.(match) === false)) continue
    if (matches.length) matches.push(match)
    else matches = [match]
  }
  return matches
}

/** Lets each selector narrow and rank the matches. The pattern counts most, and the method least. */
function select<R extends MappedRoute>(matches: readonly Match<R>[], exchange: Exchange): Match<R> | HttpError {
  const selectors = [...new Set(matches.flatMap(({ route }) => route.selectors))]
  let left = matches.toSorted((a, b) => methodScore(b.route, exchange.method) - methodScore(a.route, exchange.method))
  for (const selector of selectors.sort((a, b) => (a.order ?? 0) - (b.order ?? 0))) {
    const chosen = selector.choose(left, exchange)
    if (chosen instanceof Error) return chosen
    if (!chosen.length) return notFound(exchange)
    // A selector only drops and reorders what it was given.
    left = chosen as Match<R>[]
  }
  return left.reduce((best, each) => (comparePatterns(each.pattern, best.pattern) < 0 ? each : best))
}

/** The route for a request, the problem if there is none, or the methods for an implicit OPTIONS. */
export function findRoute<R extends MappedRoute>(
  mapping: Mapping<R>,
  exchange: Exchange,
): Match<R> | HttpError | { allow: string } {
  const { method, path } = exchange
  const matches = matchesFor(mapping, path, method)
  let best = matches[0]
  for (const match of matches) {
    if (!best || (match !== best && comparePatterns(best.pattern, match.pattern))) break
    if (match.route.selectors.length) return select(matches, exchange)
    if (methodScore(match.route, method) > methodScore(best.route, method)) best = match
  }
  if (best) return best
  const others = matchesFor(mapping, path)
  if (!others.length) return notFound(exchange)
  const allow = ['DELETE', 'GET', 'HEAD', 'OPTIONS', 'PATCH', 'POST', 'PUT']
    .filter((each) => each === 'OPTIONS' || others.some(({ route }) => methodScore(route, each)))
    .join(', ')
  return method === 'OPTIONS'
    ? { allow }
    : problem(405, `${path} takes ${allow}, not ${method}.`, { headers: { allow } })
}

const notFound = ({ method, path }: Exchange): HttpError => problem(404, `No route for ${method} ${path}.`)
