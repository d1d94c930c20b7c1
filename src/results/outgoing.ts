import type { Exchange, Outgoing } from '../contracts/exchange.ts'
import { ignore } from '../http/awaitable.ts'
import { isData, isNodeStream, isResponse, isStream } from '../http/streams.ts'
import { UsageError } from '../http/usage-error.ts'

/** Checks a response that an extension made. */
export function checkOutgoing(given: unknown, who: string): Outgoing {
  const { status, headers, body } = (given ?? {}) as Outgoing
  const sendable = typeof body === 'string' || body === null || body instanceof Uint8Array || isStream(body)
  // A copy, in case the same object is given to every request: one visitor's cookie must not stay on it.
  if (typeof status === 'number' && headers && sendable) return { ...(given as Outgoing), headers: { ...headers } }
  throw new UsageError('bad-return', `${who} must return an outgoing response, a result, a problem or a Response`)
}

export function checkStatus({ status, source, upgrade }: Outgoing): void {
  if ((Number.isInteger(status) && status >= 200 && status <= 599) || (status === 101 && (source || upgrade))) return
  throw new UsageError('bad-return', `${status} is not a status that can be sent`)
}

/** Cancels a stream that is never sent, whatever takes its place: HEAD, a 304, an error or a filter's answer. */
export function releaseLater(exchange: Exchange, body: unknown): void {
  if (isData(body)) return
  if (isResponse(body)) releaseLater(exchange, body.body)
  else if (isStream(body)) exchange.onComplete(() => void (body.locked || body.cancel().catch(ignore)))
  else if (isNodeStream(body)) {
    // With no listener, its error would end the process. Whoever reads it still gets the error.
    body.on('error', ignore)
    exchange.onComplete(() => body.destroy())
  }
}
