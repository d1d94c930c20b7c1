import type { ExceptionHandler } from '../contracts/chain.ts'
import type { Bracket, Completion, Exchange, Outgoing, Route } from '../contracts/exchange.ts'
import type { ExtensionPoint } from '../contracts/extension.ts'
import type { Incoming } from '../contracts/incoming.ts'
import type { Candidate } from '../contracts/plan.ts'
import type { Resolver } from '../contracts/resolver.ts'
import { isAnswer, type Result, unlessAnswer } from '../contracts/result.ts'
import { type Awaitable, andThen, isPromise, orElse } from '../http/awaitable.ts'
import { problem } from '../http/http-error.ts'
import type { Limits } from '../http/limits.ts'
import { canonicalPath } from '../http/path.ts'
import { UsageError } from '../http/usage-error.ts'
import type { Container } from '../services/container.ts'
import { closeBrackets, withoutScoped } from './brackets.ts'
import type { CachedValue, RequestState, Turn } from './state.ts'

/** What is in force for a route, or for the app where no route is answering. */
export interface Surroundings {
  readonly limits: Limits
  /** One list for each enclosing scope, nearest first. */
  readonly exceptionHandlers: readonly (readonly ExceptionHandler[])[]
  extensions<T>(point: ExtensionPoint<T>): readonly T[]
}

/** Takes an exchange to its response, and never fails. */
export type Stage = (exchange: Dispatch) => Awaitable<Outgoing>

/** An app, as its requests see it. */
export interface RunningApp extends Surroundings {
  readonly basePath: string
  readonly routes: readonly Route[]
  readonly services: Container
  onError(error: unknown, exchange: Exchange): unknown
  /** Finds the route and walks its chain. */
  readonly map: Stage
  /** `map`, inside the filters. */
  readonly enter: Stage
}

/** A request at one path. It holds only what a forward changes; the rest is in its `state`. */
export class Dispatch implements Exchange {
  readonly app: RunningApp
  readonly state: RequestState
  readonly incoming: Incoming
  readonly target: string
  readonly path: string
  readonly search: string
  /** The path has a broken escape, and is kept as it came. */
  readonly malformed: boolean
  /** The number of forwards that led here. */
  readonly depth: number
  readonly turn: Turn
  method: string
  surroundings: Surroundings
  match: Candidate | undefined = undefined
  produces: readonly string[] = nothing
  /** The chain's working state: the handler's arguments, and then its result. */
  args: unknown[] | undefined = undefined
  result: Result | undefined = undefined
  /** What is resolved for a forward's target alone. */
  resolved: CachedValue | undefined = undefined
  #query: URLSearchParams | undefined = undefined

  constructor(app: RunningApp, state: RequestState, method: string, target: string, depth: number) {
    const mark = target.indexOf('?')
    const raw = mark < 0 ? target : target.slice(0, mark)
    const path = canonicalPath(raw)
    this.app = app
    this.state = state
    this.incoming = state.incoming
    this.target = target
    this.path = path ?? raw
    this.search = mark < 0 ? '' : target.slice(mark + 1)
    this.malformed = path === undefined
    this.depth = depth
    this.turn = state.turn
    this.method = method
    this.surroundings = app
  }

  get basePath(): string {
    return this.app.basePath
  }

  get routes(): readonly Route[] {
    return this.app.routes
  }

  get route(): Route | undefined {
    return this.match?.route
  }

  get limits(): Limits {
    return this.surroundings.limits
  }

  get query(): URLSearchParams {
    this.#query ??= new URLSearchParams(this.search)
    return this.#query
  }

  get origin(): string {
    this.state.origin ??= this.incoming.origin()
    return this.state.origin
  }

  set origin(origin: string) {
    this.state.origin = origin
  }

  get clientAddress(): string | undefined {
    this.state.clientAddress ??= this.incoming.clientAddress()
    return this.state.clientAddress
  }

  set clientAddress(address: string | undefined) {
    this.state.clientAddress = address
  }

  get url(): URL {
    return new URL(this.origin + this.path + (this.search && `?${this.search}`))
  }

  get signal(): AbortSignal {
    return this.state.signal
  }

  get error(): unknown {
    return this.state.failure?.error
  }

  get overtaken(): boolean {
    return this.turn.overtaken
  }

  headers(): [string, string][] {
    return [...this.incoming.headers()]
  }

  header(name: string): string | undefined {
    return this.incoming.header(name.toLowerCase())
  }

  param(name: string): string | undefined {
    return this.match?.param(name)
  }

  extensions<T>(point: ExtensionPoint<T>): readonly T[] {
    return this.surroundings.extensions(point)
  }

  #store(resolver: Resolver): Dispatch | RequestState {
    return this.depth && !resolver.metadata.stable ? this : this.state
  }

  #find(resolver: Resolver): CachedValue | undefined {
    let entry = this.#store(resolver).resolved
    while (entry && entry.resolver !== resolver) entry = entry.earlier
    return entry
  }

  /** A resolver's value, computed once. A refusal comes back as a value, which is cheaper than a throw. */
  lookUp(resolver: Resolver): unknown {
    const entry = this.#find(resolver)
    if (entry) return entry.value
    const { services } = this.app
    let value: unknown
    try {
      value = services.supplies(resolver) ? services.get(resolver, this) : resolver.read(this)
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

  /** Forgets the values that ended with their brackets, so that whatever answers next gets fresh ones. */
  forgetClosed(): void {
    if (this.turn.brackets?.length !== 0) return
    for (const store of [this, this.state]) store.resolved = withoutScoped(store.resolved)
  }

  /** Called when a `forward` result is rendered. The target shares this turn, and so its brackets. */
  forward(target: string): Awaitable<Outgoing> {
    const { app, state, depth } = this
    if (depth > 15) throw new UsageError('forward-loop', `Forwards go round in a loop, through ${this.path}`)
    // A new exchange would be of the new turn, and so would bring an overtaken chain back to life.
    if (this.overtaken) throw problem(503)
    this.forgetClosed()
    return app.map(new Dispatch(app, state, this.method, target, depth + 1))
  }

  /** An exchange of the current turn, for answering outside the chain, which may still be running with this one. */
  atAppScope(): Dispatch {
    const outer = new Dispatch(this.app, this.state, this.method, this.target, 0)
    outer.match = this.match
    return outer
  }

  open(bracket: Bracket): void {
    const { state, turn } = this
    state.context ??= bracket.outside
    turn.brackets ??= []
    turn.brackets.push(bracket)
    // One that a filter, a view or a stream opened may have no chain to close it. A chain that is still waiting will.
    const closeLeftOver = async ({ status }: { status: number }): Promise<void> => {
      if (turn.waiting) return
      const failure = state.failure ?? (status < 400 ? undefined : { error: problem(status) })
      const left = await closeBrackets(turn, failure)
      if (left && left.error !== failure?.error) throw left.error
    }
    this.beforeSend(closeLeftOver)
    this.onComplete(closeLeftOver)
  }

  inBrackets<T>(run: () => Awaitable<T>): Awaitable<T> {
    const { brackets } = this.turn
    return brackets ? (brackets.at(-1)?.inside.run(run) ?? this.state.inContext(run)) : run()
  }

  beforeSend(hook: (outgoing: Outgoing) => unknown): void {
    this.state.sendHooks ??= []
    this.state.sendHooks.push(hook)
  }

  onComplete(hook: (completion: Completion) => unknown): void {
    this.state.onComplete(hook, this)
  }

  waitUntil(work: Promise<unknown>): void {
    this.incoming.waitUntil(Promise.resolve(work).catch((error) => this.report(error)))
  }

  abort(reason?: unknown): void {
    this.state.overtake()
    this.state.abort(reason)
  }

  report(error: unknown): void {
    if (this.state.causedByAbort(error)) return
    const reported = orElse(
      () => this.app.onError(error, this),
      (failure) => console.error(error, failure),
    )
    if (isPromise(reported)) this.incoming.waitUntil(reported)
  }
}

const nothing: readonly string[] = []
