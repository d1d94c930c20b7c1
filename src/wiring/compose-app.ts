import type { AppOptions } from '../contracts/app.ts'
import type { ExceptionHandler } from '../contracts/chain.ts'
import type { Exchange } from '../contracts/exchange.ts'
import type { Extension } from '../contracts/extension.ts'
import type { AppPlan } from '../contracts/plan.ts'
import type { Resolver } from '../contracts/resolver.ts'
import { type ComposedRoute, mappingStage } from '../dispatch/dispatcher.ts'
import type { RunningApp, Stage } from '../dispatch/exchange.ts'
import { checkStage, filterStage } from '../dispatch/filters.ts'
import { atOnce } from '../http/at-once.ts'
import { UsageError } from '../http/usage-error.ts'
import { Builder } from '../routing/controller.ts'
import { createMapping, type Mapping } from '../routing/mapping.ts'
import { joinPaths } from '../routing/pattern.ts'
import { Container } from '../services/container.ts'
import { providers } from '../services/service.ts'
import { composeRoutes, type Wiring } from './routes.ts'
import { Scope, toExtensions } from './scope.ts'

/** All that start-up has decided of an app. The adapters and the test kit work from it. */
export interface ComposedApp extends RunningApp {
  readonly options: AppOptions
  readonly routes: readonly ComposedRoute[]
  readonly mapping: Mapping<ComposedRoute>
}

// The path is an argument, as its escapes would be read as placeholders.
const logError = (error: unknown, { method, path }: Exchange): void => console.error('%s %s', method, path, error)

/** Composes each route's chain and the filters around them, and checks the wiring. */
export function composeApp(options: AppOptions): ComposedApp {
  const { controllers, use = [], basePath: given = '', onError = logError, ...unknown } = options
  if (!Array.isArray(controllers) || Object.keys(unknown).length) {
    throw new UsageError(
      'bad-option',
      `createApp takes { controllers: [], use, basePath, onError }, not ${Object.keys(options)}`,
    )
  }
  const basePath = joinPaths(given).replace(/\/$/, '')
  const own = toExtensions([use], 'app', "createApp's use")
  const scope = new Scope().within(own)
  const services = new Container(scope.extensions(providers))
  const wiring: Wiring = { basePath, scopes: new Set([scope]) }
  const routes = controllers.map(Builder.claim).flatMap((builder) => composeRoutes(builder, scope, basePath, wiring))
  const mapping = createMapping(routes)
  const map = mappingStage(mapping)
  const installed = install(own, basePath, map)
  check(routes, wiring, services)
  const { limits, extensions } = scope
  return { options, basePath, routes, mapping, services, limits, extensions, onError, map, ...installed }
}

/** Runs the `install` hooks. The first filter is the outermost. */
function install(
  own: readonly Extension[],
  basePath: string,
  map: Stage,
): Pick<RunningApp, 'enter' | 'exceptionHandlers'> {
  const filters: ((inner: Stage) => Stage)[] = []
  const handlers: ExceptionHandler[] = []
  const plan: AppPlan = {
    basePath,
    filter: (run) => filters.push((inner) => filterStage(run, inner)),
    before: (run) => filters.push((inner) => checkStage(run, inner)),
    catches: (handler) => handlers.push(handler),
  }
  for (const { point, value } of own) atOnce(point.hooks?.install?.(value, plan), point.label)
  return { enter: filters.reduceRight((inner, wrap) => wrap(inner), map), exceptionHandlers: [handlers] }
}

/** Makes sure that all that is needed can be supplied, and runs the `check` hooks. */
function check(routes: readonly ComposedRoute[], { basePath, scopes }: Wiring, services: Container): void {
  for (const { resolvers, method, path } of routes) {
    for (const each of resolvers) services.check(each, `${method} ${path}`)
  }
  const valuesByPoint = new Map<Extension['point'], unknown[]>()
  for (const { point, value } of new Set([...scopes].flatMap(({ levels }) => levels.flat()))) {
    for (const need of (value as { needs?: Resolver[] } | undefined)?.needs ?? []) services.check(need, point.label)
    if (!valuesByPoint.get(point)?.push(value)) valuesByPoint.set(point, [value])
  }
  for (const [{ hooks, label }, values] of valuesByPoint) atOnce(hooks?.check?.(routes, { basePath, values }), label)
}
