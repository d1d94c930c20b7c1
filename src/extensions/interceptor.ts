import type { Interceptor, Verdict } from '../contracts/chain.ts'
import type { Exchange, Route } from '../contracts/exchange.ts'
import { type ExtensionPoint, extensionPoint } from '../contracts/extension.ts'
import type { RoutePlan } from '../contracts/plan.ts'
import { andThen } from '../http/awaitable.ts'
import { UsageError } from '../http/usage-error.ts'
import { selectPaths } from '../routing/selection.ts'
import { coversAny, warnOfUnused } from './unused-paths.ts'

/** Runs `before`, and if that lets the request go on, sees to it that `complete` will run. */
function enter(hooks: Interceptor, exchange: Exchange): Verdict {
  const verdict = hooks.before?.(exchange)
  if (!hooks.complete) return verdict
  return andThen(verdict, (given) => {
    if (given === undefined) exchange.onComplete((completion) => hooks.complete?.(exchange, completion))
    return given
  })
}

function link(hooks: Interceptor, route: RoutePlan): void {
  const { name = 'interceptor', before, after, complete } = hooks
  if (!(before || after || complete))
    throw new UsageError('bad-part', 'interceptor() takes { before, after, complete }')
  const { has, reaches } = selectPaths(hooks, route.basePath)
  if (!reaches(route.path)) return
  if (before || complete) {
    const run = (exchange: Exchange): Verdict => (has(exchange.path) ? enter(hooks, exchange) : undefined)
    route.step({ at: 'binding', name: `${name}.before`, run })
  }
  if (after) {
    route.step({
      at: 'after',
      name: `${name}.after`,
      run: (exchange, result) => (has(exchange.path) ? hooks.after?.(exchange, result) : undefined),
    })
  }
}

function check(
  all: readonly Route[],
  { basePath, values }: { basePath: string; values: readonly Interceptor[] },
): void {
  for (const hooks of values) {
    const { include } = hooks
    if (include === undefined) continue
    const routes = all.filter((route) => route.extensions(interceptor).includes(hooks))
    if (!routes.length) continue
    if (!coversAny(include, routes, basePath)) {
      const message = `An interceptor's include (${include}) covers no route. Give full paths below basePath, such as /admin/*`
      throw new UsageError('unused-include', message)
    }
    warnOfUnused(hooks, "An interceptor's include", include, routes, basePath)
  }
}

/**
 * Hooks around the handlers in its scope: `before` in registration order, `after` and `complete` in reverse.
 * @example
 * interceptor({ include: '/admin/*', before: (exchange) => (exchange.header('x-key') ? undefined : problem(401)) })
 */
export const interceptor: ExtensionPoint<Interceptor> = /* @__PURE__ */ extensionPoint('interceptor', { link, check })
