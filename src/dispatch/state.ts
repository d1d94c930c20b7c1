import type { Bracket, Completion, Exchange, Failure, Outgoing, Route } from '../contracts/exchange.ts'
import type { Incoming } from '../contracts/incoming.ts'
import type { Resolver } from '../contracts/resolver.ts'
import type { Result } from '../contracts/result.ts'
import type { AsyncContext } from '../http/async-context.ts'
import { type Awaitable, isPromise } from '../http/awaitable.ts'

/** Resolvers with their values, the latest first. A request has too few for a Map or an array to pay. */
export interface CachedValue {
  readonly resolver: Resolver
  readonly value: unknown
  readonly earlier: CachedValue | undefined
}

/** The right to answer, which a chain shares with its forwards. A filter that answers in their place takes a new one. */
export interface Turn {
  overtaken: boolean
  /** The number of steps, or of commits, that it is waiting for. */
  waiting: number
  /** Its `scoped` resolvers that are open, the innermost last. */
  brackets: Bracket[] | undefined
}

const newTurn = (): Turn => ({ overtaken: false, waiting: 0, brackets: undefined })

type CompleteHook = (completion: Completion) => unknown

/** The facts of one request, from its first byte to its last. Filters, forwards and hooks all see this one object. */
export class RequestState {
  readonly incoming: Incoming
  resolved: CachedValue | undefined = undefined
  /** The adapter's word, unless a filter has put another in its place. */
  origin: string | undefined = undefined
  clientAddress: string | undefined = undefined
  /** What the request failed with, and whether an exception handler answered that. */
  failure: (Failure & { handled: boolean }) | undefined = undefined
  /** The route that answered, after any forwards, and what it gave. */
  route: Route | undefined = undefined
  result: Result | undefined = undefined
  turn: Turn = newTurn()
  completion: Completion | undefined = undefined
  /** The context in which the innermost filter called `next()`. */
  context: AsyncContext | undefined = undefined
  sendHooks: ((outgoing: Outgoing) => unknown)[] | undefined = undefined
  #completeHooks: CompleteHook[] | undefined = undefined
  #controller: AbortController | undefined = undefined

  constructor(incoming: Incoming) {
    this.incoming = incoming
  }

  get signal(): AbortSignal {
    if (!this.#controller) {
      this.#controller = new AbortController()
      this.incoming.onDisconnect(() => this.abort())
    }
    return this.#controller.signal
  }

  /** Whether anything would notice how the request ends. If not, an adapter need not listen for it. */
  get watched(): boolean {
    return !!(this.#completeHooks || this.#controller)
  }

  overtake(): void {
    this.turn.overtaken = true
    this.turn = newTurn()
  }

  /** Fires the signal, unless the request has ended. */
  abort(reason?: unknown): void {
    if (this.completion) return
    this.#controller ??= new AbortController()
    this.#controller.abort(reason)
  }

  /** Whether an error only echoes this request's own signal, and so is no fault. */
  causedByAbort(error: unknown): boolean {
    const signal = this.#controller?.signal
    return !!signal?.aborted && (error === signal.reason || (error as Error | undefined)?.name === 'AbortError')
  }

  /** Calls a function in the context that the filters set. Hooks and streamed bodies run after those have returned. */
  inContext<T>(run: () => Awaitable<T>): Awaitable<T> {
    return this.context ? this.context.run(run) : run()
  }

  onComplete(hook: CompleteHook, exchange: Exchange): void {
    this.#completeHooks ??= []
    if (this.completion) this.#startHooks([hook], exchange)
    else this.#completeHooks.push(hook)
  }

  /** Ends the request, once. An adapter calls it after the last byte, or when the client has left. */
  complete(status: number, aborted: boolean, exchange: Exchange): void {
    if (this.completion) return
    if (aborted) this.abort()
    this.completion = this.failure ? { status, aborted, ...this.failure } : { status, aborted }
    if (this.#completeHooks) this.#startHooks(this.#completeHooks, exchange)
  }

  /** Ends a request whose body failed after the headers had left. */
  breakOff(error: unknown, status: number, exchange: Exchange): void {
    if (this.completion) return
    this.failure = { error, handled: false }
    this.inContext(() => exchange.report(error))
    this.complete(status, true, exchange)
  }

  #startHooks(hooks: CompleteHook[], exchange: Exchange): void {
    const done = this.inContext(() => this.#runHooks(hooks, exchange))
    if (isPromise(done)) this.incoming.waitUntil(done)
  }

  /** Runs hooks one after another, the last first. One that fails is reported, and the others still run. */
  #runHooks(hooks: CompleteHook[], exchange: Exchange): Awaitable<void> {
    for (let hook = hooks.pop(); hook; hook = hooks.pop()) {
      try {
        const pending = hook(this.completion as Completion)
        if (!isPromise(pending)) continue
        return Promise.resolve(pending)
          .catch((error) => exchange.report(error))
          .then(() => this.#runHooks(hooks, exchange))
      } catch (error) {
        exchange.report(error)
      }
    }
  }
}
