import type { Awaitable } from '../index.ts'

/** What a limit asks of its store. */
export interface Quota {
  readonly limit: number
  readonly seconds: number
  /** The milliseconds after which nobody waits for the answer. */
  readonly timeout: number
}

/** A store's answer for one request. */
export interface Count {
  readonly allowed: boolean
  /** How many more requests the window admits, if the store knows. */
  readonly remaining?: number
  /** The milliseconds until the window ends, if the store knows. */
  readonly endsIn?: number
}

/** Where `rateLimit` keeps its counts. */
export interface CountStore {
  /** Counts one request, atomically. The key names the limit and the caller, in at most 160 ASCII characters. */
  count(key: string, quota: Quota): Awaitable<Count>
}

/** The answer for the request that brought a window's count to `used`. */
export const countOf = (used: number, limit: number, endsIn: number): Count => ({
  allowed: used <= limit,
  remaining: Math.max(0, limit - used),
  endsIn,
})
