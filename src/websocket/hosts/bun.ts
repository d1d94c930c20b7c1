import { UsageError } from '../../index.ts'
import { type Accept, type Frame, headersOf, SEND_BUFFER, type Wire, type WireListener } from '../wire.ts'

interface BunServer {
  upgrade(request: unknown, options: { headers: Headers; data: WireListener }): boolean
}

interface BunSocket {
  readonly data: WireListener
  send(frame: Frame): number
  getBufferedAmount(): number
  close(code: number, reason: string): void
  terminate(): void
  ping(): void
  /** Older versions cannot stop reading. */
  pause?(): void
  resume?(): void
}

const wireOf = (socket: BunSocket): Wire => ({
  // 0 says that the message was dropped, or was empty.
  send: (frame) => (socket.send(frame) !== 0 || !frame.length) && socket.getBufferedAmount() <= SEND_BUFFER,
  close: (code, reason) => socket.close(code, reason),
  terminate: () => socket.terminate(),
  ping: () => socket.ping(),
  pause: socket.pause && (() => socket.pause?.()),
  resume: () => socket.resume?.(),
})

const handlers = {
  open: (socket: BunSocket) => socket.data.opened(wireOf(socket)),
  message: (socket: BunSocket, frame: Frame) =>
    socket.data.received(typeof frame === 'string' ? frame : new Uint8Array(frame)),
  pong: (socket: BunSocket) => socket.data.ponged(),
  // Any progress shows that the peer is alive, but the sender waits for room.
  drain: (socket: BunSocket) =>
    socket.getBufferedAmount() > SEND_BUFFER ? socket.data.ponged() : socket.data.drained(),
  close: (socket: BunSocket, code: number, reason: string) => socket.data.closed(code, reason),
  // Each route has pings and back-pressure of its own.
  idleTimeout: 0,
  sendPings: false,
  backpressureLimit: 0,
}

/**
 * Bun takes a server's WebSocket handlers at its start, beside `fetch`. Other runtimes ignore them.
 * @example
 * export default { ...app, websocket: bunWebSocket }
 */
export const bunWebSocket: { message(socket: unknown, message: unknown): void } = handlers

export const acceptOnBun: Accept = ([request, server], terms, listener) => {
  // Bun would agree to the first of those on offer.
  if (!terms.protocol) (request as Request).headers.delete('sec-websocket-protocol')
  try {
    if (!(server as BunServer).upgrade(request, { headers: headersOf(terms), data: listener }))
      listener.closed(1006, '')
  } catch (cause) {
    const mend = 'On Bun, a WebSocket route needs: export default { ...app, websocket: bunWebSocket }'
    throw Object.assign(new UsageError('missing-add-on', mend), { cause })
  }
  // Bun has sent the 101, and drops this.
  return new Response(null, { status: 400 })
}
