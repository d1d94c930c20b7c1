import type { IncomingMessage, ServerResponse } from 'node:http'
import type { Outgoing } from '../contracts/exchange.ts'
import { type Resolver, resolver } from '../contracts/resolver.ts'
import type { Dispatch } from '../dispatch/exchange.ts'
import { problem } from '../http/http-error.ts'
import { UsageError } from '../http/usage-error.ts'
import { NodeIncoming } from './incoming.ts'

/** Takes over the cookies and `Vary` that middleware has set, which Node would replace with the app's own. */
export function adoptHeaders(response: ServerResponse, { headers }: Outgoing): void {
  for (const name of ['set-cookie', 'vary']) {
    const earlier = response.getHeader(name) as string | string[] | undefined
    if (!earlier || response.headersSent) continue
    const lines = [earlier, headers[name] ?? []].flat()
    headers[name] = name === 'vary' ? lines.join(', ') : lines
    response.removeHeader(name)
  }
}

/** By the convention of `http-errors`, an error with a 4xx status is the client's fault. */
function toFailure(error: unknown): unknown {
  const { statusCode, status = statusCode, expose, message } = Object(error)
  return status >= 400 && status < 500 ? problem(status, expose ? message : undefined, { cause: error }) : error
}

/**
 * Runs a Connect middleware as a step of a route, under `serve` or `toNodeListener`. It gives Node's request, with
 * whatever the middleware put on it. If the middleware answers by itself, the handler does not run.
 * @example
 * controller().post('/avatar', fromConnect(multer().single('image')), ({ file }) => save(file))
 */
export function fromConnect<Message extends IncomingMessage, Answer extends ServerResponse>(
  middleware: (request: Message, response: Answer, next: (error?: unknown) => void) => unknown,
): Resolver<Message, never> {
  if (typeof middleware !== 'function' || middleware.length > 3) {
    throw new UsageError('bad-part', 'fromConnect() takes a function of (request, response, next)')
  }
  const name = `fromConnect(${middleware.name})`
  const run = (exchange: Dispatch, incoming: NodeIncoming) =>
    new Promise<Message | Response>((resolve, reject) => {
      const { message, response } = incoming
      let passed = false
      const next = (error?: unknown): void => {
        passed = true
        if (error) reject(toFailure(error))
        else resolve(message as Message)
      }
      incoming.onClose(() => {
        if (passed) return
        const status = response.headersSent ? response.statusCode : 400
        // The request is over, so what the chain now gives is not sent.
        exchange.state.complete(status, incoming.aborted, exchange)
        resolve(new Response(null, { status }))
      })
      exchange.beforeSend((outgoing) => adoptHeaders(response, outgoing))
      // The middleware may read the body, and knows nothing of a client that waits to be asked for it.
      incoming.invite()
      Promise.resolve(middleware(message as Message, response as Answer, next)).catch(next)
    })
  return resolver({ name, stable: true }, (exchange) => {
    const { incoming } = exchange
    if (incoming instanceof NodeIncoming) return run(exchange as Dispatch, incoming) as Promise<Message>
    throw new UsageError('bad-part', `${name} needs Node's own request. Run the app with serve or toNodeListener`)
  })
}
