import type { Awaitable } from '../http/awaitable.ts'
import { checkOptions } from '../http/options.ts'
import { type Exchange, type HttpError, problem, UsageError } from '../index.ts'

/** How what a provider publishes is fetched and kept. */
export interface RefreshOptions {
  /** The seconds after which it is fetched again. Default 600. */
  maxAge?: number
  /** The milliseconds between fetches that unknown keys or an outage cause. Default 30,000. */
  cooldown?: number
  /** The milliseconds that a fetch may take. Default 5,000. */
  timeout?: number
}

export type Timing = Required<RefreshOptions>

export function timingOf(owner: string, options: RefreshOptions = {}): Timing {
  checkOptions(owner, options, 'maxAge', 'cooldown', 'timeout')
  const { maxAge = 600, cooldown = 30_000, timeout = 5000 } = options
  if (maxAge > 0 && cooldown >= 0 && Number.isInteger(timeout) && timeout > 0) return { maxAge, cooldown, timeout }
  throw new UsageError('bad-option', `${owner}: maxAge is in seconds; cooldown and timeout are in whole milliseconds`)
}

export const unavailable = (): HttpError =>
  problem(503, 'The identity provider cannot be reached.', { headers: { 'retry-after': '5' } })

/** Something that a provider publishes. One fetch serves all who wait, and the last good copy outlasts an outage. */
export class Remote<T> {
  readonly #load: (signal: AbortSignal) => Promise<T>
  readonly #timing: Timing
  #value: T | undefined
  #pending: Promise<void> | undefined
  /** How many fetches in a row have failed. */
  #failures = 0
  /** When the value is next fetched for its age, and when it may next be fetched on demand. */
  #due = 0
  #cooled = 0

  constructor(load: (signal: AbortSignal) => Promise<T>, timing: Timing) {
    this.#load = load
    this.#timing = timing
  }

  /** The value, which is fetched first if it is too old. With none to give, it throws a 503. */
  current(exchange: Exchange): Awaitable<T> {
    // In an outage, only the request that tries again waits for the outcome.
    const goesOn = this.#failures && this.#pending && this.#value
    if (goesOn || Date.now() < this.#due) return this.#kept()
    return this.#fetch(exchange).then(() => this.#kept())
  }

  /** The value after a new fetch, unless there was one too lately. If the last fetch failed, it throws a 503. */
  async again(exchange: Exchange, justFetched: boolean): Promise<T> {
    if (!justFetched && !this.#pending && Date.now() >= this.#cooled) {
      this.#cooled = Date.now() + this.#timing.cooldown
      this.#fetch(exchange)
    }
    await this.#pending
    if (this.#failures) throw unavailable()
    return this.#kept()
  }

  #kept(): T {
    if (this.#value === undefined) throw unavailable()
    return this.#value
  }

  #fetch(exchange: Exchange): Promise<void> {
    if (!this.#pending) {
      this.#pending = this.#refresh(exchange).finally(() => {
        this.#pending = undefined
      })
      // In a Worker the fetch would die with this request, and leave the others that wait for it hanging.
      exchange.waitUntil(this.#pending)
    }
    return this.#pending
  }

  async #refresh(exchange: Exchange): Promise<void> {
    const { maxAge, cooldown, timeout } = this.#timing
    try {
      this.#value = await this.#load(AbortSignal.timeout(timeout))
      this.#failures = 0
      this.#due = Date.now() + maxAge * 1000
    } catch (error) {
      this.#failures++
      // With no copy nobody can log in, so a blip is retried at once, and an outage each second.
      const pause = this.#value ? cooldown : this.#failures < 3 ? 0 : Math.min(cooldown, 1000)
      this.#due = Math.max(this.#due, Date.now() + pause)
      exchange.report(error)
    }
  }
}
