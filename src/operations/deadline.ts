import { type Awaitable, isPromise } from '../http/awaitable.ts'

/** Rejects if a value is not there in time. The work itself goes on, and its outcome is dropped. */
export function within<T>(milliseconds: number, value: Awaitable<T>): Awaitable<T> {
  if (!isPromise(value)) return value
  return new Promise((resolve, reject) => {
    const timer = setTimeout(() => reject(new Error(`No answer within ${milliseconds} ms`)), milliseconds)
    Promise.resolve(value)
      .then(resolve, reject)
      .then(() => clearTimeout(timer))
  })
}
