import type { Server, ServerResponse } from 'node:http'
import { Server as Listener, type Socket } from 'node:net'
import { setImmediate as nextTurn, setTimeout as sleep } from 'node:timers/promises'

/** What a server shares with its requests, so that it can shut down without losing one. */
export interface ServerState {
  /** The number of unanswered requests and of unfinished `waitUntil` calls. */
  pending: number
  closing: boolean
  readonly sockets: Set<Socket>
  /** For each open event stream, the function that ends it. */
  readonly eventStreams: Set<() => void>
  /** The connections that speak HTTP/2. Closing one lets its open streams finish. */
  readonly sessions: Set<{ close(): void }>
  /** For a connection that pipelines, the last response in its queue. */
  readonly lastQueued: WeakMap<Socket, ServerResponse>
}

export const createServerState = (): ServerState => ({
  pending: 0,
  closing: false,
  sockets: new Set(),
  eventStreams: new Set(),
  sessions: new Set(),
  lastQueued: new WeakMap(),
})

/** Whether a shutdown can close the connection after this response, as no other waits behind it. */
export function isLastOnConnection({ closing, lastQueued }: ServerState, response: ServerResponse): boolean {
  if (!closing) return false
  const last = lastQueued.get(response.req.socket)
  return !last || last === response || last.closed
}

function closeIdle(server: Server, { sockets, sessions }: ServerState): void {
  for (const session of sessions) session.close()
  let writing = false
  for (const socket of sockets) {
    if (!socket.bytesRead) socket.destroy()
    writing ||= socket.writableLength > 0
  }
  // Node takes a connection for idle once its response has ended, though a slow reader has yet to get the bytes.
  if (!writing) server.closeIdleConnections()
}

/** Stops accepting, ends event streams, waits for the rest until the deadline, and then cuts what is left. */
export async function shutDown(server: Server, state: ServerState, timeout: number): Promise<void> {
  const { sockets } = state
  const deadline = performance.now() + timeout
  state.closing = true
  // Not `server.close`, which closes what it takes for idle straight away.
  const closed = new Promise((resolve) => Listener.prototype.close.call(server, resolve))
  for (const end of state.eventStreams) end()
  // Two turns hold a whole poll, so requests that have arrived are read before their sockets pass for idle.
  await nextTurn()
  await nextTurn()
  while ((sockets.size || state.pending) && performance.now() < deadline) {
    closeIdle(server, state)
    await sleep(10)
  }
  for (const socket of sockets) socket.destroy()
  await closed
  // Completion hooks start when a socket's close is reported, and should find the services still there.
  while (sockets.size) await nextTurn()
  // This stops the timer that looks for overdue requests.
  server.close()
}
