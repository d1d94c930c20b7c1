import type { PathSelection } from '../contracts/chain.ts'
import type { Exchange, Route } from '../contracts/exchange.ts'
import { Recent } from '../http/recent.ts'
import { type SelectedPaths, selectPaths } from '../routing/selection.ts'
import { filters } from './filter.ts'
import { interceptor } from './interceptor.ts'

const compiled = /* @__PURE__ */ new Recent<SelectedPaths>()

function selects({ include, exclude }: PathSelection, basePath: string, path: string): boolean {
  const key = JSON.stringify([include, exclude, basePath])
  return (compiled.get(key) ?? compiled.set(key, selectPaths({ include, exclude }, basePath), 1024)).has(path)
}

const endsInLiteral = (pattern: string): boolean => !/(\*|(?<!\\):[A-Za-z_])[^/]*$/.test(pattern)

/** Any resolver may be a login, and any step a guard. */
function asksMore(other: Route, own: Route | undefined): boolean {
  const count = (route: Route | undefined, step: string): number =>
    route?.chain.filter((each) => each === step).length ?? 0
  return (
    other.resolvers.some((each) => !own?.resolvers.includes(each)) ||
    other.extensions(interceptor).some((each) => !own?.extensions(interceptor).includes(each)) ||
    other.chain.some((step) => step !== other.handler && count(other, step) > count(own, step))
  )
}

/**
 * Whether a request for another canonical path would meet checks that this one has not: a filter or an interceptor
 * that selects only that path, or a route that names it and has more steps. It is for code that gives one resource
 * under several paths.
 * @example
 * guard(exchange, (current) => (passesBy(current, current.path.toLowerCase()) ? problem(404) : undefined))
 */
export function passesBy(exchange: Exchange, path: string): boolean {
  const { basePath, route, method } = exchange
  // A path that `exclude` spells out is meant to be open, whatever else leads to the same place.
  const isExempt = ({ exclude = [] }: PathSelection): boolean =>
    selects({ include: [exclude].flat().filter(endsInLiteral) }, basePath, exchange.path)
  const isSkipped = (paths: PathSelection): boolean =>
    selects(paths, basePath, path) && !selects(paths, basePath, exchange.path) && !isExempt(paths)
  const isRival = (other: Route): boolean =>
    ['ALL', method === 'HEAD' ? 'GET' : method].includes(other.method) &&
    endsInLiteral(other.path) &&
    asksMore(other, route) &&
    selects({ include: other.path }, '', path)
  return (
    path !== exchange.path &&
    ([...exchange.extensions(filters), ...exchange.extensions(interceptor)].some(isSkipped) ||
      exchange.routes.some(isRival))
  )
}
