import type { Completion, Exchange, Outgoing, Route } from '../contracts/exchange.ts'
import type { Resolver } from '../contracts/resolver.ts'
import type { Result } from '../contracts/result.ts'
import { fold, isPromise, orElse } from '../http/awaitable.ts'
import type { Incoming } from './transport.ts'

/** Resolvers with their values, the latest first. A request has too few for a Map or an array to pay. */
export interface Resolved {
  readonly resolver: Resolver
  readonly value: unknown
  readonly earlier: Resolved | undefined
}

/** What a request keeps from its first byte to its last, across forwards. */
export class Lifetime {
  readonly incoming: Incoming
  resolved: Resolved | undefined = undefined
  origin: string | undefined
  clientAddress: string | undefined
  /** The error that was answered, and whether an exception handler did it. */
  failure: { error: unknown; handled: boolean } | undefined = undefined
  /** The route that answered and what it gave, for the test kit. */
  route: Route | undefined = undefined
  result: Result | undefined = undefined
  sendHooks: ((outgoing: Outgoing) => unknown)[] | undefined = undefined
  completeHooks: ((completion: Completion) => unknown)[] | undefined = undefined
  /** The answer is fixed. */
  answered = false
  /** A filter is answering in the chain's place, as at a timeout. */
  overtaken = false
  completion: Completion | undefined = undefined
  /** The rest of a chain that has nothing under way, and only waits for the client to send its body. */
  idle: Promise<Outgoing> | undefined = undefined
  #controller: AbortController | undefined
  #release: (() => void) | undefined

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
    return !!(this.completeHooks || this.#controller)
  }

  /**
   * If `work` is pending, keeps the request alive until it completes. When a client leaves, workerd would drop all
   * that is pending, and Bun would cut a silence. This has a cost, so it is left until there is something to lose.
   */
  hold<T>(work: T): T {
    const { incoming } = this
    if (incoming.allowSilence && !this.#release && !this.completion && isPromise(work) && work !== this.idle) {
      incoming.allowSilence()
      incoming.waitUntil(new Promise<void>((resolve) => (this.#release = resolve)))
    }
    return work
  }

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

  /** Runs the completion hooks, once. A hook that fails is reported, and the others still run. */
  complete(status: number, aborted: boolean, exchange: Exchange): void {
    if (this.completion) return
    if (aborted) this.abort()
    // Bun is slow to spread, even nothing.
    const completion = this.failure ? { status, aborted, ...this.failure } : { status, aborted }
    this.completion = completion
    this.#release?.()
    if (this.completeHooks) this.runHooks(this.completeHooks.reverse(), completion, exchange)
  }

  /** Ends a request whose body failed after the headers had left. */
  fail(error: unknown, status: number, exchange: Exchange): void {
    if (this.completion) return
    this.failure = { error, handled: false }
    exchange.report(error)
    this.complete(status, true, exchange)
  }

  runHooks(hooks: readonly ((completion: Completion) => unknown)[], completion: Completion, exchange: Exchange): void {
    const done = fold(hooks, undefined as unknown, (_, hook) =>
      orElse(
        () => hook(completion),
        (error) => exchange.report(error),
      ),
    )
    if (isPromise(done)) this.incoming.waitUntil(done)
  }
}
