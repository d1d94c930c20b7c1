import type { Exchange } from './exchange.ts'
import type { Extensions } from './extension.ts'
import type { Service } from './resolver.ts'

/** Any controller, whatever its routes. */
export interface AnyController<Routes = unknown> {
  /** For the compiler; never present. */
  readonly '~routes': Routes
}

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
  /** Gets each unexpected error whole. By default the console does, with the method and the path. */
  onError?(error: unknown, exchange: Exchange): unknown
}

/** An app. As a default export, any Fetch runtime serves it. */
export interface App<Routes = unknown> {
  /** Works unbound. The host's further arguments, such as a Worker's `env` and `ctx`, follow the request; a `RequestInit` follows a URL. */
  readonly fetch: (request: Request | string, ...context: unknown[]) => Promise<Response>
  /** Makes every service now, so that a bad setting fails before the first request. */
  readonly start: () => Promise<void>
  /** Fires `shutdownSignal`, and disposes of the services, last made first. */
  readonly close: () => Promise<void>
  /** For the compiler; never present. */
  readonly '~routes'?: Routes
}

/** What `createApp` makes: an app that also lends its services. */
export interface CreatedApp<Routes = unknown> extends App<Routes> {
  /** The app's own instance of a service, for a job or a script. A Worker's `scheduled` and `queue` pass their `env`. */
  readonly resolve: <T>(service: Service<T>, env?: object) => Promise<T>
}
