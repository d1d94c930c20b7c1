import { parseQuery } from '../binding/query.ts'
import type { Exchange, Route } from '../contracts/exchange.ts'
import type { Condition, Conditions } from '../contracts/options.ts'
import type { Candidate, Selector } from '../contracts/plan.ts'
import { atOnce } from '../http/at-once.ts'
import { isRead } from '../http/conditional.ts'
import { mergeHeaders } from '../http/headers.ts'
import { type HttpError, problem } from '../http/http-error.ts'
import {
  covers,
  essence,
  notAcceptable,
  parseAccept,
  preference,
  specificity,
  unsupportedType,
} from '../http/media-type.ts'

type Check = readonly [name: string, condition: Condition]

/** What `when`, `consumes` and `produces` ask of a request. */
export interface Requirements extends Record<keyof Conditions, readonly Check[]> {
  consumes: readonly string[]
  produces: readonly string[]
}

// Two predicates count as the same only if they are one function.
const predicates = new WeakMap<object, number>()
let predicateCount = 0
function identify(_key: string, value: unknown): unknown {
  if (typeof value !== 'function') return value
  if (!predicates.has(value)) predicates.set(value, predicateCount++)
  return predicates.get(value)
}

export const keyOf = (requirements: Requirements): string => JSON.stringify(requirements, identify)

export function toRequirements(
  conditions: readonly Conditions[],
  consumes: readonly string[],
  produces: readonly string[],
): Requirements {
  const checks = (source: keyof Conditions): Check[] =>
    conditions
      .flatMap((each) => Object.entries(each[source] ?? {}))
      .map(([name, condition]): Check => [source === 'header' ? name.toLowerCase() : name, condition])
      .sort(([a], [b]) => (a < b ? -1 : 1))
  return {
    param: checks('param'),
    query: checks('query'),
    header: checks('header'),
    consumes: consumes.map(essence).sort(),
    produces: produces.map(essence).sort(),
  }
}

/** The selector that holds requests to each route's requirements. */
export function createSelector(requirementsOf: (route: Route) => Requirements): Selector {
  const known = new WeakMap<Route, Requirements>()
  const asks = ({ route }: Candidate): Requirements => {
    if (!known.has(route)) known.set(route, requirementsOf(route))
    return known.get(route) as Requirements
  }
  return {
    order: 1,
    admits: (candidate) => holds(asks(candidate).param, (name) => candidate.param(name)),
    choose: (candidates, exchange) => choose(candidates, asks, exchange),
  }
}

/** Narrows in Spring's order, which gives 415, then 406, then 400, and ranks what is left. */
function choose(
  candidates: readonly Candidate[],
  asks: (candidate: Candidate) => Requirements,
  exchange: Exchange,
): readonly Candidate[] | HttpError {
  const consuming = candidates.filter((each) => consumesScore(asks(each).consumes, exchange) >= 0)
  if (!consuming.length) return unsupportedType(candidates.flatMap((each) => asks(each).consumes))
  const producing = consuming.filter((each) => producesPlace(asks(each).produces, exchange) < Infinity)
  if (!producing.length) return notAcceptable(consuming.flatMap((each) => asks(each).produces))
  const asked = producing.filter((each) => holds(asks(each).query, (name) => parseQuery(exchange).get(name)?.[0]))
  if (!asked.length) {
    const names = new Set(producing.flatMap((each) => asks(each).query.map(([name]) => name)))
    return problem(400, `The query does not meet this route's conditions on ${[...names].join(', ')}.`)
  }
  // A cache must know each header that had a say, whichever route answers, or none.
  const deciding = new Set(asked.flatMap((each) => asks(each).header.map(([name]) => name)))
  if (consuming.length > 1 && consuming.some((each) => asks(each).produces.length)) deciding.add('Accept')
  if (deciding.size) exchange.beforeSend(({ headers }) => mergeHeaders(headers, { vary: [...deciding].join(', ') }))
  return asked
    .filter((each) => holds(asks(each).header, (name) => exchange.header(name)))
    .sort(
      (a, b) =>
        compareRequirements(asks(a), asks(b)) ||
        consumesScore(asks(b).consumes, exchange) - consumesScore(asks(a).consumes, exchange) ||
        producesPlace(asks(a).produces, exchange) - producesPlace(asks(b).produces, exchange),
    )
}

const holds = (checks: readonly Check[], read: (name: string) => string | undefined): boolean =>
  checks.every(([name, condition]) => {
    const value = read(name)
    if (typeof condition === 'function') return atOnce(condition(value), 'A predicate of when()') === true
    return typeof condition === 'string' ? value === condition : condition === (value !== undefined)
  })

// As in Spring: more conditions first, then more of them that name a value.
const weight = (checks: readonly Check[]): number =>
  checks.reduce((sum, [, condition]) => sum + 1000 + Number(typeof condition === 'string'), 0)

const compareRequirements = (a: Requirements, b: Requirements): number =>
  weight(b.param) - weight(a.param) || weight(b.query) - weight(a.query) || weight(b.header) - weight(a.header)

/** How closely `consumes` names the request's type: 0 where nothing is asked, negative for a refusal. */
function consumesScore(types: readonly string[], exchange: Exchange): number {
  if (!types.length) return 0
  const given = exchange.header('content-type')
  // A controller's `consumes` must not lock its bodiless routes.
  if (!given && (isRead(exchange.method) || exchange.method === 'DELETE')) return 0
  const type = essence(given ?? 'application/octet-stream')
  return Math.max(...types.map((range) => (covers(range, type) ? specificity(range) : -1)))
}

/** How far down `Accept` the best of `produces` stands; `Infinity` for a refusal. */
function producesPlace(types: readonly string[], exchange: Exchange): number {
  const ranges = parseAccept(exchange.header('accept'))
  if (types.length) return Math.min(...types.map((type) => preference(ranges, type)))
  // As in Spring, a route that declares nothing wins over one that only the range of all types admits.
  const anything = ranges.findIndex(({ type }) => type === '*/*')
  return (anything < 0 ? ranges.length : anything) - 0.5
}
