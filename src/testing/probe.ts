import type { Route } from '../contracts/exchange.ts'
import type { Extension } from '../contracts/extension.ts'
import { isResult } from '../contracts/result.ts'
import type { Dispatch } from '../dispatch/exchange.ts'
import type { RequestState } from '../dispatch/state.ts'
import { filter } from '../extensions/filter.ts'
import { ignore } from '../http/awaitable.ts'

/** What happened to a request inside the app. */
export interface Observed {
  /** The route that answered; after a forward, its target. */
  readonly route: Route | undefined
  /** The view that was rendered, with the name and the model that the handler gave. */
  readonly view: { readonly name: string | undefined; readonly model: Record<string, unknown> } | undefined
  /** What was thrown or returned as a problem. Behind a 500, it is the real error. */
  readonly error: unknown
}

/** Follows one request. */
export interface Watch {
  /** Sent with the request, for the probe to know it by. */
  headers: Record<string, string>
  /** Waits for the request's `complete` hooks. */
  observed(): Promise<Observed>
}

const HEADER = 'x-springlet-test'

/** Looks into an app's requests, on either transport. */
export class Probe {
  readonly #expected = new Map<string, (state: RequestState, completed: Promise<unknown>) => void>()
  readonly #pending = new Set<Promise<unknown>>()
  #count = 0

  /** As the app's outermost filter, it registers the first completion hook, which runs last. */
  readonly filter: Extension = filter((exchange, next) => {
    // The dispatcher's own exchange is what a filter gets.
    const { state } = exchange as Dispatch
    const id = exchange.header(HEADER) ?? ''
    const completed = new Promise((resolve) => exchange.onComplete(resolve))
    const waitUntil = state.incoming.waitUntil.bind(state.incoming)
    state.incoming.waitUntil = (work) => waitUntil(this.#track(work))
    this.#expected.get(id)?.(state, completed)
    this.#expected.delete(id)
    // A request that its client has left may still be running its handler.
    return this.#track(next())
  })

  #track<T>(work: Promise<T>): Promise<T> {
    // A turn later, so that the hooks which follow the work have started.
    const tracked: Promise<unknown> = work
      .catch(ignore)
      .then(() => new Promise(setImmediate))
      .then(() => this.#pending.delete(tracked))
    this.#pending.add(tracked)
    return work
  }

  watch(): Watch {
    const id = `${++this.#count}`
    // Node refuses some requests itself, and those are never seen.
    let seen: { state: RequestState; completed: Promise<unknown> } | undefined
    this.#expected.set(id, (state, completed) => {
      seen = { state, completed }
    })
    return {
      headers: { [HEADER]: id },
      async observed() {
        await seen?.completed
        const { route, result, failure } = seen?.state ?? {}
        const view = isResult<'view', NonNullable<Observed['view']>>(result, 'view') ? result.data : undefined
        return { route, view: view && { name: view.name, model: view.model }, error: failure?.error }
      },
    }
  }

  /** Waits for running handlers, and for the work given to `waitUntil`. */
  async settled(): Promise<void> {
    while (this.#pending.size) await Promise.all(this.#pending)
  }
}
