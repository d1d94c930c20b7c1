import { ignore, isPromise } from './awaitable.ts'
import { UsageError } from './usage-error.ts'

/** Reads what one of the app's predicates gave. A promise would always pass, or always fail, without a word. */
export function isTrue(given: unknown, predicate: string): boolean {
  if (!isPromise(given)) return !!given
  given.then(ignore, ignore)
  throw new UsageError('bad-return', `${predicate} returned a promise. It must decide at once`)
}
