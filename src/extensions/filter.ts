import type { Filter, FilterCheck, FilterOptions } from '../contracts/chain.ts'
import { type Extension, type ExtensionPoint, extensionPoint } from '../contracts/extension.ts'
import type { AppPlan } from '../contracts/plan.ts'
import { isResolver } from '../contracts/resolver.ts'
import { UsageError } from '../http/usage-error.ts'
import { selectPaths } from '../routing/selection.ts'
import { warnOfUnused } from './unused-paths.ts'

type Declared = FilterOptions & { run?: Filter; before?: FilterCheck }

function install({ run, before, needs = [], ...paths }: Declared, app: AppPlan): void {
  if (typeof (run ?? before) !== 'function' || !Array.isArray(needs) || !needs.every(isResolver)) {
    throw new UsageError('bad-part', 'filter() takes a function or { before }, and as its needs a list of resolvers')
  }
  const { has } = selectPaths(paths, app.basePath)
  if (run) app.filter((exchange, next) => (has(exchange.path) ? run(exchange, next) : next()))
  else app.before((exchange) => (has(exchange.path) ? before?.(exchange) : undefined))
}

export const filters: ExtensionPoint<Declared> = /* @__PURE__ */ extensionPoint('filter', {
  only: 'app',
  install,
  check(routes, { basePath, values }) {
    for (const each of values) warnOfUnused(each, "A filter's include", each.include, routes, basePath)
  },
})

/**
 * Wraps every request of an app, unmatched ones too. One with nothing to do after `next()` can be `{ before }`, which
 * needs no promise. Over four filters that set a header, that saves about a tenth of a small request's time on Node 24.
 * @example
 * filter(async (_exchange, next) => {
 *   const outgoing = await next()
 *   outgoing.headers['x-served-by'] = 'eu-1'
 *   return outgoing
 * })
 * filter({ include: '/old/*', before: () => problem(410) })
 */
export function filter(
  hooks: FilterOptions & { before: FilterCheck },
): Extension<FilterOptions & { before: FilterCheck }>
export function filter(run: Filter, options?: FilterOptions): Extension<FilterOptions & { run: Filter }>
export function filter(given: Filter | Declared, options?: FilterOptions): Extension {
  return filters(typeof given === 'function' ? { ...options, run: given } : given)
}
