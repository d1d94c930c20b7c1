import type { Socket } from 'node:net'

/** What Node adds to `keepAliveTimeout`, so that a client which heeds the `Keep-Alive` header closes first. */
const GRACE = 1000

/**
 * Node starts a connection's idle timer after every response, and stops it at the next request. This starts it up to
 * 1% late, which spares a busy connection nearly all of that. Any other timeout is set at once.
 */
export function delayIdleTimer(socket: Socket, keepAliveTimeout: number): void {
  const setNow = socket.setTimeout
  const timeout = keepAliveTimeout + GRACE
  let idle = false
  let delay: NodeJS.Timeout | undefined
  const start = (): void => {
    delay = undefined
    if (idle) setNow.call(socket, timeout)
  }
  socket.on('close', () => clearTimeout(delay))
  socket.setTimeout = (milliseconds, callback) => {
    const isPlain = !socket.timeout && !callback
    idle = isPlain && milliseconds === timeout
    if (idle) delay ??= setTimeout(start, keepAliveTimeout / 100).unref()
    else if (!(isPlain && milliseconds === 0)) setNow.call(socket, milliseconds, callback)
    return socket
  }
}
