import { type Awaitable, ignore, orElse } from './awaitable.ts'

/**
 * The asynchronous context in which it was made: every `AsyncLocalStorage`, and so the active span. A promise's
 * callback runs in the context that registered it, so this needs no API of any runtime.
 */
export class AsyncContext {
  readonly #jobs: (() => void)[] = []
  #wake: () => void = ignore

  constructor() {
    this.#listen()
  }

  #listen(): void {
    new Promise<void>((wake) => (this.#wake = wake)).then(() => {
      this.#listen()
      for (const job of this.#jobs.splice(0)) job()
    })
  }

  /** Calls a function in that context, a microtask from now. */
  run<T>(job: () => Awaitable<T>): Promise<T> {
    return new Promise((resolve) => {
      this.#jobs.push(() => resolve(orElse(job, (error) => Promise.reject(error))))
      this.#wake()
    })
  }
}
