import { ignore, isPromise } from './awaitable.ts'
import { UsageError } from './usage-error.ts'

/** Refuses a promise from a function that is not awaited. It would pass for a yes, or do its work too late. */
export function atOnce<T>(given: T, who: string): T {
  if (!isPromise(given)) return given
  given.then(ignore, ignore)
  throw new UsageError('bad-return', `${who} returned a promise, which nothing waits for`)
}
