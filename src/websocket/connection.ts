import type { Connection, ConnectOptions } from '../client/index.ts'
import { finished, Queue } from './queue.ts'
import { type Frame, frameOf, type StandardSocket, toFrame } from './wire.ts'

function parse(frame: Frame): unknown {
  try {
    return typeof frame === 'string' ? JSON.parse(frame) : frame
  } catch {
    return frame
  }
}

/** A client's side of a socket. It is made before the socket opens, so that no message is missed. */
export function connectionOver(socket: StandardSocket, { text, signal }: ConnectOptions): Connection {
  const messages = new Queue<unknown>()
  const close: Connection['close'] = (code = 1000, reason = '') => {
    socket.close(code, reason)
    messages.end()
  }
  const abort = (): void => close()
  const closed: Connection['closed'] = new Promise((resolve) => {
    socket.addEventListener('close', ({ code, reason }) => {
      signal?.removeEventListener('abort', abort)
      messages.end()
      resolve({ code, reason })
    })
  })
  socket.binaryType = 'arraybuffer'
  socket.addEventListener('message', ({ data }) => messages.push(text ? frameOf(data) : parse(frameOf(data))))
  if (signal?.aborted) queueMicrotask(abort)
  else signal?.addEventListener('abort', abort)
  const connection: Connection = {
    get protocol() {
      return socket.protocol || undefined
    },
    closed,
    close,
    send(message) {
      // A browser would drop it without a word.
      if (messages.ended) throw new Error('The WebSocket has closed')
      socket.send(toFrame(message))
    },
    next: () => messages.next(),
    async return() {
      close()
      return finished
    },
    [Symbol.asyncIterator]: () => connection,
  }
  return connection
}
