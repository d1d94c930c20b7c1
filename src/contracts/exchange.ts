import type { AsyncContext } from '../http/async-context.ts'
import type { Awaitable } from '../http/awaitable.ts'
import type { HeaderRecord } from '../http/headers.ts'
import type { Limits } from '../http/limits.ts'
import type { ExtensionPoint } from './extension.ts'
import type { Incoming } from './incoming.ts'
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
  /**
   * With status 101, takes the connection over, after the `beforeSend` hooks. It sends the 101 itself, or gives the
   * `Response` for a Fetch host to send. If it throws before that, the answer is a 500.
   */
  upgrade?(handover: Handover): Awaitable<Response | undefined>
}

/** A connection that is about to leave HTTP. */
export interface Handover {
  /** What the host gave for this request: the arguments of `fetch`, or a Node request and its socket. */
  readonly host: readonly unknown[]
  /** The headers for the 101, as filters and hooks left them. */
  readonly headers: HeaderRecord
  /** Completes the request. Call it once, when the connection has closed. A failure is reported. */
  end(aborted: boolean, failure?: { readonly error: unknown }): void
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
  /** What extensions say of it, for the route table. Only a hand-made route lacks it. */
  readonly notes?: Record<string, string>
  /** What is registered at a point for this route, nearest scope first. */
  extensions<T>(point: ExtensionPoint<T>): readonly T[]
}

/** Why a request failed. It is wrapped, as anything can be thrown, even `undefined`. */
export interface Failure {
  readonly error: unknown
}

/** A `scoped` resolver that has supplied its value, and waits to learn how the handler did. */
export interface Bracket {
  /** The context in which it began, and the one in which it called `use`. */
  readonly outside: AsyncContext
  readonly inside: AsyncContext
  /** Lets it finish. It gives the failure that stands after that, and never rejects. */
  close(failure: Failure | undefined): Promise<Failure | undefined>
}

/**
 * One request on its way through the app, the same on every runtime. A forward's target gets another exchange, with its
 * own path, query and route. All else is shared: the error, the signal, the hooks, and `stable` values.
 */
export interface Exchange {
  /** Only a filter should set it, ahead of `next()`. */
  method: string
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
  /** The types that the answer is held to: the route's, unless an exception handler or a filter is answering. */
  readonly produces?: readonly string[]
  /** What the request has failed with, wherever that was and whatever status it is answered with. */
  readonly error: unknown
  /** A filter has answered in the chain's place, as at a timeout. What the chain still gives is dropped. */
  readonly overtaken?: boolean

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
  /** Fires `signal` and overtakes the chain, forwards included. It is for a filter that answers in its place. */
  abort(reason?: unknown): void
  /** Hands an error to the app's `onError` without changing the answer. */
  report(error: unknown): void

  /** @internal The adapter's view of the request, for the resolvers that read its body. */
  readonly incoming: Incoming
  /** @internal Maps another path and walks its chain, within this request. */
  forward(target: string): Awaitable<Outgoing>
  /** @internal Keeps a bracket until the chain's outcome is known. */
  open(bracket: Bracket): void
  /** @internal Calls a function in the asynchronous context of the innermost open bracket, if there is one. */
  inBrackets<T>(run: () => Awaitable<T>): Awaitable<T>
}
