import type { Exchange } from '../contracts/exchange.ts'
import { isRead } from '../http/conditional.ts'

/** A Fetch `Request` for an exchange, with `body` in place of the one that is still unread. */
export function toRequest(exchange: Exchange, body?: Uint8Array | ReadableStream): Request {
  const { method, incoming } = exchange
  const url = exchange.origin + exchange.target
  const { request } = incoming
  // The runtime's own object carries what a copy would lose, such as `cf` or the right to upgrade.
  const original = request?.url === url && request.method === method ? request : undefined
  if (original && !(body && original.body)) return original
  const hasBody = request?.body || exchange.header('transfer-encoding') || Number(exchange.header('content-length'))
  const init: RequestInit = {
    method,
    headers: exchange.headers(),
    body: hasBody && !isRead(method) ? (body ?? request?.body ?? incoming.stream()) : null,
    signal: exchange.signal,
    duplex: 'half',
  }
  try {
    return new Request(original ?? url, init)
  } catch {
    // A host's object may be a proxy or an imitation, which has the interface but not the state that a copy is made from.
    return new Request(url, init)
  }
}
