import { andThen, orElse } from '../http/awaitable.ts'
import {
  type Awaitable,
  attribute,
  type Exchange,
  type HttpError,
  problem,
  type Service,
  UsageError,
} from '../index.ts'
import { callerKey, isFromUntrustedProxy } from './callers.ts'
import type { Count, CountStore, Quota } from './counts.ts'
import { within } from './deadline.ts'
import { announce, secondsLeft, tooMany } from './rate-limit-headers.ts'

/** The milliseconds between two reports of one outage. */
const reportEvery = 10_000

/** The seconds until every limit that a request has used up admits another. */
const wait = /* @__PURE__ */ attribute<number>('rateLimit')

/** One limit at work in one app. */
export class Limiter {
  readonly #quota: Quota
  readonly #store: Service<CountStore>
  readonly #refusesWhenDown: boolean
  #quietUntil = 0
  #warned = false

  constructor(quota: Quota, store: Service<CountStore>, refusesWhenDown: boolean) {
    this.#quota = quota
    this.#store = store
    this.#refusesWhenDown = refusesWhenDown
  }

  /** Counts a request by `caller`, or with none by its address, and gives the refusal if there is one. */
  admit(exchange: Exchange, name: string, caller: unknown): Awaitable<HttpError | undefined> {
    if (caller === undefined || caller === null) this.#warnOfProxy(exchange)
    return andThen(callerKey(caller, exchange), (key) =>
      orElse(
        () => andThen(this.#count(exchange, name, key), (count) => this.#judge(exchange, name, count)),
        (error) => this.#doWithout(exchange, name, error),
      ),
    )
  }

  #count(exchange: Exchange, name: string, caller: string): Awaitable<Count> {
    const quota = this.#quota
    const key = `${name}:${quota.limit}:${quota.seconds}:${caller}`
    // The store's service may still be connecting, so the deadline covers that too.
    return within(
      quota.timeout,
      andThen(exchange.resolve(this.#store), (store) => store.count(key, quota)),
    )
  }

  #judge(exchange: Exchange, name: string, count: Count): HttpError | undefined {
    this.#quietUntil = 0
    exchange.beforeSend(({ headers }) => announce(headers, name, this.#quota, count))
    if (count.allowed && count.remaining !== 0) return undefined
    // A retry has to pass the limits before this one too.
    const seconds = Math.max(exchange.get(wait) ?? 0, secondsLeft(this.#quota, count))
    exchange.set(wait, seconds)
    return count.allowed ? undefined : tooMany(this.#quota, seconds)
  }

  #doWithout(exchange: Exchange, name: string, cause: unknown): HttpError | undefined {
    // A store that is set up wrongly will not come back, and must not leave the limit off.
    if (cause instanceof UsageError) throw cause
    if (Date.now() >= this.#quietUntil) {
      this.#quietUntil = Date.now() + reportEvery
      const outcome = this.#refusesWhenDown ? 'are refused' : 'pass uncounted'
      exchange.report(new Error(`The store of the rate limit "${name}" failed, so requests ${outcome}`, { cause }))
    }
    if (!this.#refusesWhenDown) return undefined
    return problem(503, 'The request could not be counted against its limit.', { headers: { 'retry-after': '1' } })
  }

  #warnOfProxy(exchange: Exchange): void {
    if (this.#warned || !isFromUntrustedProxy(exchange)) return
    this.#warned = true
    console.warn(
      `rateLimit(): a request from ${exchange.clientAddress ?? 'an unknown address'} says that it was forwarded. If that is your proxy, all its callers share one limit: put trustProxies() first in the app's use.`,
    )
  }
}
