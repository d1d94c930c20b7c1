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

/** Work may add more work. */
async function settle(work: Promise<unknown>[]): Promise<void> {
  while (work.length) await Promise.all(work.splice(0))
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
  const timers: NodeJS.Timeout[] = []
  const remaining = context.getRemainingTimeInMillis?.()
  const beforeTimeout = (margin: number): Promise<void> =>
    new Promise((resolve) => remaining === undefined || timers.push(setTimeout(resolve, remaining - margin)))
  beforeTimeout(ABORT_MARGIN).then(() => controller.abort())
  const outOfTime = beforeTimeout(RETURN_MARGIN).then(() => true)
  try {
    return await current.run({ event, context }, async () => deliver(await ask(app, event, controller.signal, work)))
  } finally {
    if (await Promise.race([settle(work), outOfTime]))
      console.warn('Background work is unfinished, and the function is about to time out. Raise its timeout.')
    for (const timer of timers) clearTimeout(timer)
  }
}
