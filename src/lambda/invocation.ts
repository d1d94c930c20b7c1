import { AsyncLocalStorage } from 'node:async_hooks'
import { ignore } from '../http/awaitable.ts'
import { type App, problem, type Resolver, resolver, UsageError } from '../index.ts'
import { formatOf, type LambdaContext, type LambdaEvent } from './events.ts'
import { clientAddressOf, toRequest } from './request.ts'
import { toResponse } from './response.ts'

/** The arguments that Lambda called the function with. */
export interface Invocation {
  event: LambdaEvent
  context: LambdaContext
}

const current = /* @__PURE__ */ new AsyncLocalStorage<Invocation>()

/**
 * Lambda's own event and context, or `undefined` where the app is served in another way.
 * @example
 * controller().get('/claims', invocation, (lambda) => lambda?.event.requestContext?.authorizer ?? problem(401))
 */
export const invocation: Resolver<Invocation | undefined, never> = /* @__PURE__ */ resolver(
  { name: 'invocation' },
  () => current.getStore(),
)

// At its timeout Lambda stops a function without a word. These are the milliseconds before it at which the
// request's signal fires, and at which background work is no longer waited for.
const ABORT_MARGIN = 300
const RETURN_MARGIN = 100

export function checkApp(owner: string, app: App): void {
  if (typeof app?.fetch !== 'function') throw new UsageError('bad-option', `${owner}() takes what createApp returns`)
}

const timerAt = (time: number, run: () => void): NodeJS.Timeout | undefined =>
  Number.isFinite(time) ? setTimeout(run, Math.max(0, time - Date.now())) : undefined

/** Waits for `work`, which may grow meanwhile, but not past `time`. */
async function settle(work: Promise<unknown>[], time: number): Promise<void> {
  let timer: NodeJS.Timeout | undefined
  const outOfTime = new Promise<'late'>((resolve) => (timer = timerAt(time, () => resolve('late'))))
  while (work.length) {
    if ((await Promise.race([Promise.all(work.splice(0)), outOfTime])) === 'late')
      return console.warn('The function is about to time out, and background work is unfinished.')
  }
  clearTimeout(timer)
}

function ask(app: App, event: LambdaEvent, signal: AbortSignal, work: Promise<unknown>[]): Promise<Response> {
  let request: Request
  try {
    request = toRequest(event, formatOf(event), signal)
  } catch (error) {
    if (!(error instanceof TypeError)) throw error
    return Promise.resolve(toResponse(problem(400, 'The method or a header is not one that can be served.')))
  }
  const connection = { remoteAddr: { hostname: clientAddressOf(event, request) } }
  // The app has reported any failure.
  const waitUntil = (promise: Promise<unknown>): void => void work.push(promise.catch(ignore))
  return app.fetch(request, connection, { waitUntil })
}

/**
 * Gives the app's answer to `deliver`. It then waits for background work, since Lambda freezes the process as soon
 * as its handler returns. `closed` tells that the answer has nowhere to go.
 */
export async function invoke<T>(
  app: App,
  { event, context }: Invocation,
  deliver: (response: Response) => Promise<T>,
  closed?: AbortSignal,
): Promise<T> {
  const controller = new AbortController()
  closed?.addEventListener('abort', () => controller.abort())
  const work: Promise<unknown>[] = []
  const deadline = Date.now() + (context.getRemainingTimeInMillis?.() ?? Number.POSITIVE_INFINITY)
  const abort = timerAt(deadline - ABORT_MARGIN, () => {
    console.warn(`The function is about to time out, so the request for ${event.rawPath ?? event.path} is aborted.`)
    controller.abort()
  })
  try {
    return await current.run({ event, context }, async () => deliver(await ask(app, event, controller.signal, work)))
  } finally {
    clearTimeout(abort)
    await settle(work, deadline - RETURN_MARGIN)
  }
}
