import type { Route } from '../contracts/exchange.ts'
import { type Extension, type ExtensionPoint, extensionPoint } from '../contracts/extension.ts'
import type { Conditions } from '../contracts/options.ts'
import type { RoutePlan } from '../contracts/plan.ts'
import { UsageError } from '../http/usage-error.ts'
import { createSelector, keyOf, type Requirements, toRequirements } from './conditions.ts'

const requirementsOf = (route: Route | RoutePlan): Requirements =>
  toRequirements(route.extensions(when), route.consumes, route.produces)

const selector = /* @__PURE__ */ createSelector(requirementsOf)

/** Scopes are linked from the outside in, so the nearest types win, and the last key tells all the conditions. */
function select(route: RoutePlan, types?: Partial<Pick<RoutePlan, 'consumes' | 'produces'>>): void {
  Object.assign(route, types)
  route.select(selector, keyOf(requirementsOf(route)))
}

const consumed = /* @__PURE__ */ extensionPoint<readonly string[]>('consumes', {
  link: (consumes, route) => select(route, { consumes }),
})
const produced = /* @__PURE__ */ extensionPoint<readonly string[]>('produces', {
  link: (produces, route) => select(route, { produces }),
})

/**
 * Maps a route only for some requests. Among routes with one pattern, more conditions win.
 * @example
 * controller().get('/report', when({ query: { format: 'short' }, header: { 'x-beta': true } }), shortReport)
 */
export const when: ExtensionPoint<Conditions> = /* @__PURE__ */ extensionPoint('when', {
  link: (_, route) => select(route),
})

function checked(option: string, types: readonly string[], form: RegExp): readonly string[] {
  if (types.length && types.every((type) => form.test(type))) return types
  throw new UsageError('bad-option', `${option}(${types}) needs full media types, such as 'application/json'`)
}

/**
 * Maps a route only for these content types; others get 415. Ranges are allowed.
 * @example
 * controller().post('/notes', consumes('text/*'), rawBody('text'), addNote)
 */
export const consumes = (...types: string[]): Extension => consumed(checked('consumes', types, /^\S+\/\S/))

/**
 * Maps a route only for clients that accept one of these types, and writes its result as that type.
 * @example
 * controller().get('/robots.txt', produces('text/plain'), () => 'User-agent: *')
 */
export const produces = (...types: string[]): Extension => produced(checked('produces', types, /^[^*\s]+\/[^*]+$/))
