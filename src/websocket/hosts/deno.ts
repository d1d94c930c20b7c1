import { type Accept, headersOf, type StandardSocket, type Wire } from '../wire.ts'
import { standardWire } from './standard.ts'

declare const Deno: {
  upgradeWebSocket(request: unknown, options: { idleTimeout: number }): { socket: StandardSocket; response: Response }
}

/** A lull, in milliseconds, and how many times one is waited for. */
const LULL = 20
const TRIES = 50

/** A message that arrives after `close` makes Deno cut the connection, and the peer never learns the code. */
function closingInLull(wire: Wire, socket: StandardSocket): Wire {
  let isQuiet = true
  socket.addEventListener('message', () => (isQuiet = false))
  const close = (code: number, reason: string, tries = TRIES): void => {
    if (isQuiet || !tries) wire.close(code, reason)
    else setTimeout(close, LULL, code, reason, tries - 1)
    isQuiet = true
  }
  return { ...wire, close }
}

export const acceptOnDeno: Accept = ([request], terms, listener) => {
  // Deno pings after half of this many seconds of silence, and gives up after all of them.
  const { socket, response } = Deno.upgradeWebSocket(request, { idleTimeout: Math.ceil(terms.pingInterval / 500) })
  // Not its `protocol` option, which finds none in an offer without spaces.
  for (const [name, value] of headersOf(terms)) response.headers.append(name, value)
  const wire = closingInLull(standardWire(socket, listener), socket)
  socket.addEventListener('open', () => listener.opened(wire))
  return response
}
