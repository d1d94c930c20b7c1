import { ignore, isPromise } from '../http/awaitable.ts'
import { UsageError } from '../http/usage-error.ts'

/** A forgotten `await` would give an empty model, or `[object Promise]` on the page. */
export function refusePromise(value: unknown, owner: string): void {
  if (!isPromise(value)) return
  // Nobody will await it now, and an unhandled rejection ends a Node process.
  if (value instanceof Promise) value.catch(ignore)
  throw new UsageError('bad-part', `${owner} was given a promise. Await it first`)
}
