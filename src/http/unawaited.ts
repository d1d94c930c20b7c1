import { isPromise } from './awaitable.ts'
import { UsageError } from './usage-error.ts'

/** Refuses a promise where a body's value belongs. It serves as a replacer for `JSON.stringify`. */
export function unlessPromise(key: string, value: unknown): unknown {
  if (isPromise(value)) throw new UsageError('bad-return', `${key || 'The body'} is a promise. Await it`)
  return value
}
