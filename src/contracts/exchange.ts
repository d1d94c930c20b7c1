import type { Awaitable } from '../http/awaitable.ts'
import type { HeaderRecord } from '../http/headers.ts'
import type { Limits } from '../http/limits.ts'
import type { ExtensionPoint } from './extension.ts'
import type { Resolver, Schema } from './resolver.ts'

/** A response before it is sent. Filters and `beforeSend` hooks may change it. */
export interface Outgoing {
  status: number
  /** Under lower-case names. */
  headers: HeaderRecord
  body: string | Uint8Array | ReadableStream<Uint8Array> | null
  /** The status for the wire, where it must differ from the outcome that filters and `complete` see. */
  wireStatus?: number
  /** The `Response` that this was made from. A 101 upgrade is sent as that very object. */
  source?: Response
}

/** How a request ended. */
export interface Completion {
  status: number
  /** The client left, or the body failed, before the last byte. */
  aborted: boolean
  /** What was thrown or returned as a problem, if anything. */
  error?: unknown
  /** Whether an exception handler, declared or built in, answered `error`. */
  handled?: boolean
}

/** One mapping of an app. */
export interface Route {
  /** Upper case; `ALL` for any. */
  readonly method: string
  /** The full pattern, with `basePath`. */
  readonly path: string
  /** The name of the handler function. */
  readonly handler: string
  /** The names of the steps that a request walks, in order. */
  readonly chain: readonly string[]
  /** The resolvers of its guards and its handler, in order. */
  readonly resolvers: readonly Resolver[]
  /** What the options of these names declared. */
  readonly consumes: readonly string[]
  readonly produces: readonly string[]
  readonly status?: number | undefined
  readonly returns?: Schema | undefined
  /** What is registered at a point for this route, nearest scope first. */
  extensions<T>(point: ExtensionPoint<T>): readonly T[]
}

/** What the built-in resolvers need of an adapter. */
export interface RawRequest {
  /** The `Request`, where the runtime gave one. */
  readonly request: Request | undefined
  /** By its lower-case name. */
  header(name: string): string | undefined
  /** The body, where there is no `request`. */
  stream?(): ReadableStream<Uint8Array>
  /** The whole body, where there is no `request`. It gives `undefined` as soon as that is past `limit`. */
  read?(limit: number): Promise<Uint8Array | undefined>
  /** Raises the runtime's idle timeout for this request, or lifts it for 0. Only the Fetch adapter has this. */
  allowSilence?(seconds?: number): void
  /** The headers of `request`, with some read ahead of the wait for its whole body. */
  readAhead?: Pick<Headers, 'get'>
  /** Set by whoever takes the body: how a later reader gets it. One that has awaited its arrival hands that in. */
  taken: ((arrived?: Uint8Array | ArrayBuffer) => Awaitable<Uint8Array>) | undefined
}

/** One request on its way through the app, the same on every runtime. */
export interface Exchange {
  readonly method: string
  /** The canonical path, with `basePath`: escaped only where a URL needs it, and with no trailing slash. */
  readonly path: string
  /** The app's `basePath`, or `''`. */
  readonly basePath: string
  /** The path and query as they were sent, or as a forward gave them. Decide nothing by it: use `path`. */
  readonly target: string
  /** The query string without its `?`. */
  readonly search: string
  /** Parsed at first use, and leniently: the `query` resolver is what checks escapes and limits. */
  readonly query: URLSearchParams
  /** Scheme and host. Only a filter that knows the proxies in front should set it. */
  origin: string
  /** The peer's IP address, where the runtime tells. Set it as you would `origin`. */
  clientAddress: string | undefined
  readonly url: URL
  /** Fires when the client leaves or `abort` is called; never after a success. */
  readonly signal: AbortSignal
  /** The matched route. In a filter it is known once `next()` has returned. */
  readonly route: Route | undefined
  /** Every route of the app. */
  readonly routes: readonly Route[]
  readonly limits: Limits
  /** The error being answered, while an exception handler's result is written. */
  readonly error: unknown
  /** @internal Its body can be taken only once; `rawBody` and `request` share it. */
  readonly incoming: RawRequest

  /** Every request header, under lower-case names. */
  headers(): [name: string, value: string][]
  /** A request header, by its name in any case. */
  header(name: string): string | undefined
  /** A path variable, decoded. */
  param(name: string): string | undefined

  /** The same cached value that a handler would get. It throws what would stop the chain. */
  resolve<T>(resolver: Resolver<T>): Awaitable<T>
  /** Fills an attribute. */
  set<T>(slot: Resolver<T>, value: NoInfer<T>): void
  /** An attribute's value, if it has been set. */
  get<T>(slot: Resolver<T>): T | undefined
  /** What is registered at a point for the matched route, or else for the app; nearest scope first. */
  extensions<T>(point: ExtensionPoint<T>): readonly T[]

  /** Runs once before any header leaves, last registered first, on errors too. A throw becomes the answer. */
  beforeSend(hook: (outgoing: Outgoing) => unknown): void
  /** Runs once when the request has ended, whatever happened, last registered first. */
  onComplete(hook: (completion: Completion) => unknown): void
  /** Keeps the runtime alive for work after the response. A rejection goes to `onError`. */
  waitUntil(work: Promise<unknown>): void
  /** Fires `signal`, and stops the chain at its next step. It is for a filter that answers in its place. */
  abort(reason?: unknown): void
  /** Hands an error to the app's `onError` without changing the answer. */
  report(error: unknown): void
}
