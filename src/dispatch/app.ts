import type { Exchange, Outgoing, Route } from '../contracts/exchange.ts'
import type { Extensions } from '../contracts/extension.ts'
import type { Resolver } from '../contracts/resolver.ts'
import { type Awaitable, andThen, isPromise } from '../http/awaitable.ts'
import { UsageError } from '../http/usage-error.ts'
import type { AnyController, Prefixed } from '../routing/builder-types.ts'
import { Builder } from '../routing/controller.ts'
import { createMapping, type Mapping } from '../routing/mapping.ts'
import { joinPaths } from '../routing/pattern.ts'
import { Container } from '../services/container.ts'
import { containers, providers } from '../services/service.ts'
import { mappingStage, prepareToSend } from './dispatcher.ts'
import { Dispatch, type Host } from './exchange.ts'
import { fetchAdapter } from './fetch.ts'
import { Lifetime } from './lifetime.ts'
import type { Wiring } from './machinery.ts'
import { type ComposedRoute, composeRoutes } from './routes.ts'
import { Scope } from './scope.ts'
import { specimens } from './specimens.ts'
import type { Incoming } from './transport.ts'

/** The argument of `createApp`. */
export interface AppOptions<
  Controllers extends readonly AnyController[] = readonly AnyController[],
  BasePath extends string = string,
> {
  controllers: Controllers
  /** Extensions for every route, and for requests that match none. */
  use?: readonly Extensions[]
  /** A prefix for every route. */
  basePath?: BasePath
  /** Gets each unexpected error whole. By default, the console does. */
  onError?(error: unknown, exchange: Exchange): unknown
}

/** An app. As a default export it is a Worker, and a server for Bun and `deno serve`. */
export interface App<Routes = unknown> {
  /** Works unbound. The runtime's further arguments, such as a Worker's `env` and `ctx`, follow the request; a `RequestInit` follows a URL. */
  readonly fetch: (request: Request | string, ...context: unknown[]) => Promise<Response>
  /** Makes every service now, so that a bad setting fails before the first request. */
  readonly start: () => Promise<void>
  /** Disposes of the services, last made first. */
  readonly close: () => Promise<void>
  /** For the compiler; never present. */
  readonly '~routes'?: Routes
}

/** What the adapters and the test kit use of an app. */
export interface Core {
  readonly options: AppOptions
  readonly routes: readonly ComposedRoute[]
  readonly mapping: Mapping<ComposedRoute>
  readonly specimens: readonly object[]
  /** Takes a request up to the point of sending. The adapter then sends it, and calls `exchange.life.complete`. */
  dispatch<T>(incoming: Incoming, send: (outgoing: Outgoing, exchange: Dispatch) => T): Awaitable<T>
}

// A symbol, because Bun and workerd read meaning into a default export's named keys.
const core = Symbol.for('springlet.core')

export function coreOf(app: App): Core {
  const found = (app as { [core]?: Core } | undefined)?.[core]
  if (!found) throw new UsageError('bad-option', 'Expected the app that createApp({ controllers }) returns')
  return found
}

function checkWiring(routes: readonly ComposedRoute[], appScope: Scope, wiring: Wiring, container: Container): void {
  for (const doubt of wiring.doubts.values()) if (doubt) throw doubt
  for (const { resolvers, method, path } of routes)
    for (const each of resolvers) container.check(each, `${method} ${path}`)
  for (const { levels } of new Set([appScope, ...routes.map(({ scope }) => scope)])) {
    for (const { point, value } of levels.flat()) {
      for (const need of (value as { needs?: Resolver[] } | undefined)?.needs ?? []) container.check(need, point.label)
    }
  }
}

/**
 * Checks the wiring and composes each route's chain, once. It does no I/O, so it can run at a Worker's top level.
 * @example
 * export default createApp({ controllers: [user], use: [accessLog()] })
 */
export function createApp<const Controllers extends readonly AnyController[], const BasePath extends string = ''>(
  options: AppOptions<Controllers, BasePath>,
): App<Prefixed<BasePath, Controllers[number]['~routes']>> {
  const { controllers, use = [], basePath: given = '', onError = (error) => console.error(error), ...unknown } = options
  if (!Array.isArray(controllers) || Object.keys(unknown).length) {
    throw new UsageError(
      'bad-option',
      `createApp takes { controllers: [], use, basePath, onError }, not ${Object.keys(options)}`,
    )
  }
  const basePath = joinPaths(given).replace(/\/$/, '')
  const services = containers({ get: (service, exchange) => container.get(service, exchange) })
  const scope = new Scope().within([services, use], 'app', "createApp's use")
  const container: Container = new Container(scope.extensions(providers))
  const wiring: Wiring = { basePath, doubts: new Map() }
  const routes = controllers.map(Builder.claim).flatMap((builder) => composeRoutes(builder, scope, basePath, wiring))
  checkWiring(routes, scope, wiring, container)

  const mapping = createMapping(routes)
  const host: Host = { basePath, scope, routes, onError, route: mappingStage(mapping) }
  const run = scope.machinery.wrap?.(host.route, scope, basePath) ?? host.route
  const dispatch: Core['dispatch'] = (incoming, send) => {
    container.bindings ??= incoming.bindings
    const life = new Lifetime(incoming)
    const exchange = new Dispatch(host, life, incoming.target)
    const deliver = (outgoing: Outgoing): Awaitable<ReturnType<typeof send>> => {
      const ready = life.hold(prepareToSend(exchange, outgoing))
      return isPromise(ready) ? ready.then((settled) => send(settled, exchange)) : send(ready, exchange)
    }
    return andThen(life.hold(run(exchange)), deliver)
  }
  const app = {
    fetch: fetchAdapter(dispatch),
    start: () => container.start(),
    close: () => container.close(),
    [core]: { options, routes, mapping, dispatch, specimens: specimens(host) } satisfies Core,
  }
  return app
}

/**
 * An app's mappings with their chains, in the order of registration.
 * @example
 * console.table(routeTable(app), ['method', 'path', 'chain'])
 */
export const routeTable = (app: App): Route[] =>
  coreOf(app).routes.map(
    ({ patterns: _patterns, selector: _selector, scope: _scope, steps: _steps, ...route }) => route,
  )
