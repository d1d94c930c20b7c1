import type { Accept, StandardSocket } from '../wire.ts'
import { standardWire } from './standard.ts'

declare const Deno: {
  upgradeWebSocket(
    request: unknown,
    options: { protocol: string | undefined; idleTimeout: number },
  ): { socket: StandardSocket; response: Response }
}

export const acceptOnDeno: Accept = ([request], { headers, protocol, pingInterval }, listener) => {
  // Deno does the pinging, and counts in whole seconds.
  const { socket, response } = Deno.upgradeWebSocket(request, { protocol, idleTimeout: Math.ceil(pingInterval / 500) })
  for (const [name, value] of headers) response.headers.append(name, value)
  const wire = standardWire(socket, listener)
  socket.addEventListener('open', () => listener.opened(wire))
  return response
}
