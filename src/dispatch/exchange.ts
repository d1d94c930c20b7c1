import type { Completion, Exchange, Outgoing, Route } from '../contracts/exchange.ts'
import type { ExtensionPoint } from '../contracts/extension.ts'
import type { Resolver } from '../contracts/resolver.ts'
import { isAnswer, type Result, unlessAnswer } from '../contracts/result.ts'
import { type Awaitable, andThen, isPromise, orElse } from '../http/awaitable.ts'
import type { Limits } from '../http/limits.ts'
import { canonicalPath } from '../http/path.ts'
import { type Match, readVariable } from '../routing/mapping.ts'
import type { Lifetime, Resolved } from './lifetime.ts'
import type { Scope } from './scope.ts'
import type { Incoming } from './transport.ts'

/** What an exchange needs of its app. */
export interface Host {
  readonly basePath: string
  readonly scope: Scope
  readonly routes: readonly Route[]
  onError(error: unknown, exchange: Exchange): unknown
  /** Maps an exchange and walks its chain. */
  route(exchange: Dispatch): Awaitable<Outgoing>
}

/** The exchange for one path. A forward makes another, with the same `life`. */
export class Dispatch implements Exchange {
  readonly app: Host
  readonly life: Lifetime
  readonly incoming: Incoming
  readonly method: string
  readonly target: string
  readonly path: string
  readonly search: string
  /** The path has a broken escape, and is kept as it came. */
  readonly malformed: boolean
  /** The number of forwards that led here. */
  readonly depth: number
  scope: Scope
  route: Route | undefined = undefined
  match: Match<unknown> | undefined = undefined
  error: unknown = undefined
  /** The chain's working state: the handler's arguments, and then its result. */
  args: unknown[] | undefined = undefined
  result: Result | undefined = undefined
  /** What is resolved for a forward's target alone. */
  resolved: Resolved | undefined = undefined
  #query: URLSearchParams | undefined

  constructor(app: Host, life: Lifetime, target: string, depth = 0) {
    const mark = target.indexOf('?')
    const raw = mark < 0 ? target : target.slice(0, mark)
    const path = canonicalPath(raw)
    this.app = app
    this.life = life
    this.incoming = life.incoming
    this.method = life.incoming.method
    this.target = target
    this.path = path ?? raw
    this.search = mark < 0 ? '' : target.slice(mark + 1)
    this.malformed = path === undefined
    this.depth = depth
    this.scope = app.scope
  }

  get basePath(): string {
    return this.app.basePath
  }

  get routes(): readonly Route[] {
    return this.app.routes
  }

  get limits(): Limits {
    return this.scope.limits
  }

  get query(): URLSearchParams {
    this.#query ??= new URLSearchParams(this.search)
    return this.#query
  }

  get origin(): string {
    return this.life.origin ?? this.incoming.origin()
  }

  set origin(origin: string) {
    this.life.origin = origin
  }

  get clientAddress(): string | undefined {
    return this.life.clientAddress ?? this.incoming.clientAddress()
  }

  set clientAddress(address: string | undefined) {
    this.life.clientAddress = address
  }

  get url(): URL {
    return new URL(this.origin + this.path + (this.search && `?${this.search}`))
  }

  get signal(): AbortSignal {
    return this.life.signal
  }

  headers(): [string, string][] {
    return [...this.incoming.headers()]
  }

  header(name: string): string | undefined {
    return this.incoming.header(name.toLowerCase())
  }

  param(name: string): string | undefined {
    return this.match && readVariable(this.match, name)
  }

  #store(resolver: Resolver): Dispatch | Lifetime {
    return this.depth && !resolver.metadata.stable ? this : this.life
  }

  #find(resolver: Resolver): Resolved | undefined {
    let entry = this.#store(resolver).resolved
    while (entry && entry.resolver !== resolver) entry = entry.earlier
    return entry
  }

  /** A resolver's value, computed once. A refusal comes back as a value, which is cheaper than a throw. */
  lookUp(resolver: Resolver): unknown {
    const entry = this.#find(resolver)
    if (entry) return entry.value
    let value: unknown
    try {
      value = resolver.read(this)
    } catch (error) {
      value = isAnswer(error) ? error : Promise.reject(error)
    }
    this.set(resolver, value)
    return value
  }

  resolve<T>(resolver: Resolver<T>): Awaitable<T> {
    return andThen(this.lookUp(resolver), unlessAnswer<T>)
  }

  set<T>(resolver: Resolver<T>, value: T): void {
    const store = this.#store(resolver)
    store.resolved = { resolver, value, earlier: store.resolved }
  }

  get<T>(slot: Resolver<T>): T | undefined {
    const value = this.#find(slot)?.value
    return value instanceof Error ? undefined : (value as T)
  }

  extensions<T>(point: ExtensionPoint<T>): readonly T[] {
    return this.scope.extensions(point)
  }

  beforeSend(hook: (outgoing: Outgoing) => unknown): void {
    this.life.sendHooks ??= []
    this.life.sendHooks.push(hook)
  }

  onComplete(hook: (completion: Completion) => unknown): void {
    const { life } = this
    // Bun forgets the peer once it has answered, or the client has left.
    if (!life.completeHooks) life.clientAddress = this.clientAddress
    life.completeHooks ??= []
    if (life.completion) life.runHooks([hook], life.completion, this)
    else life.completeHooks.push(hook)
  }

  waitUntil(work: Promise<unknown>): void {
    this.incoming.waitUntil(Promise.resolve(work).catch((error) => this.report(error)))
  }

  abort(reason?: unknown): void {
    this.life.overtaken = true
    this.life.abort(reason)
  }

  report(error: unknown): void {
    if (this.life.causedByAbort(error)) return
    const reported = orElse(
      () => this.app.onError(error, this),
      (failure) => console.error(error, failure),
    )
    if (isPromise(reported)) this.incoming.waitUntil(reported)
  }
}
