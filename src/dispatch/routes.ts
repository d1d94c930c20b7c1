import type { Route } from '../contracts/exchange.ts'
import type { Extension } from '../contracts/extension.ts'
import { inputsOf, isResolver, type Resolver, resolver } from '../contracts/resolver.ts'
import { problem } from '../http/http-error.ts'
import { UsageError } from '../http/usage-error.ts'
import { toRequest } from '../resolvers/request.ts'
import type { Mountable } from '../routing/builder-types.ts'
import type { Builder, RouteEntry } from '../routing/controller.ts'
import type { MappedRoute } from '../routing/mapping.ts'
import { joinPaths, parsePatterns, variablesOf } from '../routing/pattern.ts'
import type { Dispatch } from './exchange.ts'
import type { Draft, Machinery, Wiring } from './machinery.ts'
import type { Scope } from './scope.ts'
import { argumentStep, handlerStep, type Step } from './steps.ts'

export interface ComposedRoute extends MappedRoute {
  readonly scope: Scope
  readonly steps: readonly Step[]
}

/** The routes of a controller and its children, each with its chain. */
export function composeRoutes(builder: Builder, outer: Scope, base: string, wiring: Wiring): ComposedRoute[] {
  const entries = builder.entries()
  const prefix = joinPaths(base, builder.prefix)
  const declared = entries.flatMap((entry) => ('use' in entry ? entry.use : []))
  const scope = outer.within(declared, 'controller', `controller('${builder.prefix}').use()`)
  return entries.flatMap((entry) => {
    if ('use' in entry) return []
    if ('child' in entry) return composeRoutes(entry.child, scope, prefix, wiring)
    return ('app' in entry ? mounted(entry.path, entry.app) : [entry]).flatMap((route) =>
      composeRoute(route, scope, prefix, wiring),
    )
  })
}

function mounted(path: string, app: Mountable): RouteEntry[] {
  // A mounted app wants the runtime's own arguments, which only the dispatcher's exchange has.
  const current = resolver({ name: 'exchange' }, (exchange) => exchange)
  const mount = async (exchange: Dispatch): Promise<unknown> => {
    const request = toRequest(exchange, await exchange.incoming.taken?.())
    return (await app.fetch(request, ...(exchange.incoming.context as never[]))) ?? problem(404)
  }
  return ['ALL', 'OPTIONS'].map((method) => ({ method, path: `${path}/*`, rest: [current, mount] }))
}

function composeRoute(
  { method, path, rest }: RouteEntry,
  outer: Scope,
  prefix: string,
  wiring: Wiring,
): ComposedRoute[] {
  const paths = [path].flat().map((each) => (typeof each === 'string' ? joinPaths(prefix, each) : ''))
  const where = `${method} ${paths}`
  const handler = rest.at(-1) as (...args: unknown[]) => unknown
  if (typeof handler !== 'function' || !paths[0]) {
    throw new UsageError('bad-part', `${where} in ${prefix} takes a path first, then parts, and a function last`)
  }
  const own = rest.slice(0, -1).flat(Infinity) as (Resolver | Extension)[]
  const scope = outer.within(
    own.filter((part) => !isResolver(part)),
    'route',
    where,
  )
  const inherited = scope.levels
    .slice(scope === outer ? 0 : 1)
    .reverse()
    .flat()

  return paths.map((full) => {
    const patterns = parsePatterns(full)
    const route: Draft['route'] = {
      resolvers: [],
      consumes: [],
      produces: [],
      selector: undefined,
    }
    const draft: Draft = { wiring, scope, patterns, entry: [], shaping: [], exit: [], route }
    for (const part of [...inherited, ...own]) {
      if (isResolver(part)) {
        route.resolvers.push(part)
        if (part.upload) draft.entry.push({ ...part.upload, resolver: part })
        draft.entry.push(argumentStep(part))
      } else (part.point as Machinery).link?.(part.value, draft)
    }
    checkVariables(route.resolvers, paths, where)
    const call = handlerStep(handler)
    const steps = [...draft.entry, call, ...draft.shaping, ...draft.exit]
    const chain = steps.flatMap(({ name }) => name || [])
    const extensions: Route['extensions'] = (point) => scope.extensions(point)
    return { method, path: full, handler: call.name, chain, ...route, extensions, patterns, scope, steps }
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
