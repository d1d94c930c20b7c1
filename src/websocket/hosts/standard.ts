import { frameOf, SEND_BUFFER, type StandardSocket, type Wire, type WireListener } from '../wire.ts'

/** Connects a listener to a socket with the browser's interface, which can neither ping nor stop reading. */
export function standardWire(socket: StandardSocket, listener: WireListener): Wire {
  let poll: ReturnType<typeof setTimeout> | undefined
  const isBehind = (): boolean => (socket.bufferedAmount ?? 0) > SEND_BUFFER
  // There is no event for it. The longer a peer has been behind, the less often it is looked at.
  const awaitRoom = (delay: number): void => {
    poll = setTimeout(() => (isBehind() ? awaitRoom(Math.min(delay * 2, 250)) : listener.drained()), delay)
  }
  const closed = (code: number, reason: string): void => {
    clearTimeout(poll)
    listener.closed(code, reason)
  }
  socket.binaryType = 'arraybuffer'
  socket.addEventListener('message', ({ data }) => listener.received(frameOf(data)))
  // Deno gives 0 where there was no close frame.
  socket.addEventListener('close', ({ code, reason }) => closed(code || 1006, reason))
  socket.addEventListener('error', () => closed(1006, ''))
  return {
    send(frame) {
      socket.send(frame)
      if (!isBehind()) return true
      awaitRoom(1)
      return false
    },
    close(code, reason) {
      clearTimeout(poll)
      socket.close(code, reason)
    },
  }
}
