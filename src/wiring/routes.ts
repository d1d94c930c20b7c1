import type { Exchange } from '../contracts/exchange.ts'
import type { Extension } from '../contracts/extension.ts'
import { inputsOf, isResolver, type Resolver, resolver } from '../contracts/resolver.ts'
import type { ComposedRoute } from '../dispatch/dispatcher.ts'
import { problem } from '../http/http-error.ts'
import { UsageError } from '../http/usage-error.ts'
import { toRequest } from '../resolvers/request.ts'
import type { Mountable } from '../routing/builder-types.ts'
import type { Builder, RouteEntry } from '../routing/controller.ts'
import { joinPaths, variablesOf } from '../routing/pattern.ts'
import { RouteDraft } from './route-plan.ts'
import { type Scope, toExtensions } from './scope.ts'

/** What composing the routes of one app shares. */
export interface Wiring {
  readonly basePath: string
  /** Every scope met so far, for the checks. */
  readonly scopes: Set<Scope>
}

/** The routes of a controller and its children, each with its chain. */
export function composeRoutes(builder: Builder, outer: Scope, base: string, wiring: Wiring): ComposedRoute[] {
  const entries = builder.entries()
  const prefix = joinPaths(base, builder.prefix)
  const declared = entries.flatMap((entry) => ('use' in entry ? entry.use : []))
  const scope = outer.within(toExtensions(declared, 'controller', `controller('${builder.prefix}').use()`))
  return entries.flatMap((entry) => {
    if ('use' in entry) return []
    if ('child' in entry) return composeRoutes(entry.child, scope, prefix, wiring)
    return ('app' in entry ? mounted(entry.path, entry.app) : [entry]).flatMap((route) =>
      composeRoute(route, scope, prefix, wiring),
    )
  })
}

function mounted(path: string, app: Mountable): RouteEntry[] {
  const current = resolver({ name: 'exchange' }, (exchange) => exchange)
  const mount = async (exchange: Exchange): Promise<unknown> => {
    const request = toRequest(exchange, await exchange.incoming.taken?.())
    return (await app.fetch(request, ...(exchange.incoming.context as never[]))) ?? problem(404)
  }
  return ['ALL', 'OPTIONS'].map((method) => ({ method, path: `${path}/*`, rest: [current, mount] }))
}

function composeRoute(
  { method, path, rest }: RouteEntry,
  outer: Scope,
  prefix: string,
  { basePath, scopes }: Wiring,
): ComposedRoute[] {
  const paths = [path].flat().map((each) => (typeof each === 'string' ? joinPaths(prefix, each) : ''))
  const where = `${method} ${paths}`
  const handler = rest.at(-1) as (...args: unknown[]) => unknown
  if (typeof handler !== 'function' || !paths[0]) {
    throw new UsageError('bad-part', `${where} in ${prefix} takes a path first, then parts, and a function last`)
  }
  const parts = rest.slice(0, -1).flat(Infinity) as (Resolver | Extension)[]
  const extensions = parts.filter((part) => !isResolver(part))
  const scope = outer.within(toExtensions(extensions, 'route', where))
  const inherited = scope.levels.slice(extensions.length ? 1 : 0).reverse()

  return paths.map((full) => {
    const draft = new RouteDraft(method, full, basePath, scope)
    for (const level of [...inherited, parts]) draft.linkScope(level)
    scopes.add(draft.scope)
    const route = draft.compose(handler)
    checkVariables(route.resolvers, paths, where)
    return route
  })
}

function checkVariables(resolvers: readonly Resolver[], paths: readonly string[], where: string): void {
  for (const { metadata } of inputsOf(resolvers)) {
    const { name = '' } = metadata
    if (metadata.in === 'path' && !paths.flatMap(variablesOf).includes(name)) {
      throw new UsageError('unknown-variable', `${where} has no variable :${name} for param('${name}')`)
    }
  }
}
