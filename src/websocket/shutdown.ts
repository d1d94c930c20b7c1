import type { Socket } from './socket.ts'

// One listener for all of an app's sockets, as a signal looks through its listeners at every addition.
const groups = /* @__PURE__ */ new WeakMap<AbortSignal, Set<Socket>>()

const goAway = (socket: Socket): void => socket.close({ code: 1001, reason: 'The server is shutting down' })

function groupOf(shutdown: AbortSignal): Set<Socket> {
  const known = groups.get(shutdown)
  if (known) return known
  const group = new Set<Socket>()
  groups.set(shutdown, group)
  shutdown.addEventListener('abort', () => group.forEach(goAway))
  return group
}

/** Closes an open socket with 1001 when a shutdown begins, or now if one has. */
export function closeAtShutdown(socket: Socket, shutdown: AbortSignal): void {
  if (shutdown.aborted) goAway(socket)
  else if (!socket.closure) groupOf(shutdown).add(socket)
}

export const forget = (socket: Socket, shutdown: AbortSignal): void => void groups.get(shutdown)?.delete(socket)
