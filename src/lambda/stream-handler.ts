import { once } from 'node:events'
import type { Writable } from 'node:stream'
import { type App, UsageError } from '../index.ts'
import { formatOf, type LambdaContext, type LambdaEvent } from './events.ts'
import { checkApp, invoke } from './invocation.ts'
import { headOf } from './response.ts'

/** What `toLambdaStreamHandler` makes. */
export type LambdaStreamHandler = (event: LambdaEvent, stream: Writable, context?: LambdaContext) => Promise<void>

/** The global of Lambda's Node runtime. */
interface Runtime {
  streamifyResponse(handler: LambdaStreamHandler): LambdaStreamHandler
  HttpResponseStream: { from(stream: Writable, head: object): Writable }
}

/** Fires if the stream ends before its last byte. */
function closeSignal(stream: Writable): AbortSignal {
  const controller = new AbortController()
  for (const name of ['close', 'error']) stream.on(name, () => stream.writableFinished || controller.abort())
  return controller.signal
}

/** Unlike `pipeline`, this leaves `stream` open after a failure, for the runtime to end it with an error. */
async function send(body: Response['body'], stream: Writable, closed: AbortSignal): Promise<void> {
  // The runtime sends the head with the first write, and without one the client would wait for ever.
  stream.write('')
  for await (const chunk of body ?? []) {
    if (!stream.write(chunk)) await once(stream, 'drain', { signal: closed })
  }
  const finished = once(stream, 'finish', { signal: closed })
  stream.end()
  await finished
}

/**
 * A Lambda handler that streams its answers, for a function URL or a REST API that is set to stream. `waitUntil`
 * work goes on after the last byte.
 * @example
 * export const handler = toLambdaStreamHandler(app)
 */
export function toLambdaStreamHandler(app: App): LambdaStreamHandler {
  checkApp('toLambdaStreamHandler', app)
  const runtime: Runtime | undefined = Reflect.get(globalThis as object, 'awslambda')
  if (!runtime?.streamifyResponse) {
    throw new UsageError(
      'bad-option',
      "toLambdaStreamHandler() needs the awslambda global of Lambda's Node runtime. Elsewhere, use toLambdaHandler or serve",
    )
  }
  return runtime.streamifyResponse(async (event, stream, context = {}) => {
    const format = formatOf(event)
    if (format === 'alb') throw new UsageError('bad-option', 'A load balancer takes no stream. Use toLambdaHandler')
    // Otherwise an idle connection to a database would keep the invocation running until its timeout.
    context.callbackWaitsForEmptyEventLoop = false
    const closed = closeSignal(stream)
    const deliver = async (response: Response): Promise<void> => {
      const headed = runtime.HttpResponseStream.from(stream, headOf(response, event, format))
      await send(response.body, headed, closed).catch((error) => {
        if (!closed.aborted) throw error
      })
    }
    await invoke(app, { event, context }, deliver, closed)
  })
}
