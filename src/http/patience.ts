import { type Awaitable, isPromise } from './awaitable.ts'

/** The milliseconds that a value still gets once the request's signal has fired. */
const grace = 100

/** Gives up on a value that a page can do without. It may be the very thing that made the request time out. */
export function unlessStuck<T>(
  value: Awaitable<T>,
  request: { readonly signal: AbortSignal },
): Awaitable<T | undefined> {
  if (!isPromise(value)) return value
  // Read only now: a request makes its signal at first use.
  const { signal } = request
  return new Promise((resolve, reject) => {
    let timer: ReturnType<typeof setTimeout> | undefined
    const countDown = (): void => {
      timer = setTimeout(() => resolve(undefined), grace)
    }
    if (signal.aborted) countDown()
    else signal.addEventListener('abort', countDown)
    Promise.resolve(value)
      .then(resolve, reject)
      .then(() => {
        clearTimeout(timer)
        signal.removeEventListener('abort', countDown)
      })
  })
}
