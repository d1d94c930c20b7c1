import { isPromise } from './awaitable.ts'
import { UsageError } from './usage-error.ts'

/** Refuses a promise where a value belongs. It also serves as a replacer for `JSON.stringify`. */
export function unlessPromise(key: string, value: unknown): unknown {
  if (isPromise(value)) throw new UsageError('bad-return', `${key || 'The body'} is a promise. Await it`)
  return value
}

/** `JSON.stringify`, which refuses a promise. That would go out as `{}`, so only a text with one gets a second look. */
export function toJson(value: unknown): string | undefined {
  const text: string | undefined = JSON.stringify(value)
  return text?.includes('{}') ? JSON.stringify(value, unlessPromise) : text
}
