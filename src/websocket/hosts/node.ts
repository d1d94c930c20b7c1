import type { RawData, WebSocket } from 'ws'
import type { Accept, Frame, Wire, WireListener } from '../wire.ts'

type Upgrade = Parameters<import('ws').WebSocketServer['handleUpgrade']>
type Connection = Upgrade[1]
/** The listeners are the same functions for every socket, so each socket carries the one that they tell. */
type Carrier<T> = T & { [listening]: WireListener }

const listening: unique symbol = /* @__PURE__ */ Symbol('listener')

function onMessage(this: WebSocket, data: RawData, isBinary: boolean): void {
  const bytes = data as Buffer
  // A copy, as a view would keep alive the whole chunk that it came in.
  listenerOf(this).received(isBinary ? new Uint8Array(bytes) : bytes.toString())
}

function onPong(this: WebSocket): void {
  listenerOf(this).ponged()
}

function onDrain(this: Connection): void {
  listenerOf(this).drained()
}

function onClose(this: WebSocket, code: number, reason: Buffer): void {
  listenerOf(this).closed(code, reason.toString())
}

const faultCodes: Record<string, number> = {
  WS_ERR_INVALID_UTF8: 1007,
  WS_ERR_TOO_MANY_BUFFERED_PARTS: 1008,
  WS_ERR_UNSUPPORTED_DATA_PAYLOAD_LENGTH: 1009,
  WS_ERR_UNSUPPORTED_MESSAGE_LENGTH: 1009,
}

/** `ws` has begun to close, with the code for the peer's fault. */
function onError(this: WebSocket, error: Error & { code?: string }): void {
  listenerOf(this).close({ code: faultCodes[`${error.code}`] ?? 1002, reason: error.message })
}

const listenerOf = (carrier: object): WireListener => (carrier as Carrier<object>)[listening]

/**
 * A text with its two-byte header (RFC 6455, 5.2), if it is that short. `ws` writes the two apart, which costs more
 * than the rest of a small message. With no compression it queues nothing, so the order of frames holds.
 */
function shortTextFrame(text: string): Buffer | undefined {
  const size = text.length > 125 ? text.length : Buffer.byteLength(text)
  if (size > 125) return undefined
  const frame = Buffer.allocUnsafe(2 + size)
  frame[0] = 0x81
  frame[1] = size
  frame.write(text, 2)
  return frame
}

class NodeWire implements Wire {
  readonly #socket: WebSocket
  readonly #connection: Connection

  constructor(socket: WebSocket, connection: Connection) {
    this.#socket = socket
    this.#connection = connection
  }

  send(frame: Frame): boolean {
    // A socket that is closing never drains. Its close wakes the sender.
    if (this.#socket.readyState !== this.#socket.OPEN) return false
    const whole = typeof frame === 'string' && shortTextFrame(frame)
    if (whole) this.#connection.write(whole)
    else this.#socket.send(frame)
    return !this.#connection.writableNeedDrain
  }

  close(code: number, reason: string): void {
    this.#socket.close(code, reason)
  }

  terminate(): void {
    this.#socket.terminate()
  }

  ping(): void {
    this.#socket.ping()
  }

  pause(): void {
    this.#socket.pause()
  }

  resume(): void {
    this.#socket.resume()
  }
}

let loading: Promise<typeof import('ws')> | undefined

export const acceptOnNode: Accept = async (host, { headers, protocol, maxMessage }, listener) => {
  const [message, connection] = host as Upgrade
  loading ??= import('ws')
  const server = new (await loading).WebSocketServer({
    noServer: true,
    clientTracking: false,
    maxPayload: maxMessage,
    handleProtocols: () => protocol ?? false,
  })
  server.on('headers', (lines) => {
    for (const [name, value] of headers) lines.push(`${name}: ${value}`)
  })
  let isOpen = false
  // It calls back at once, or never if the client has left.
  server.handleUpgrade(message, connection, Buffer.alloc(0), (socket) => {
    isOpen = true
    Object.assign(connection, { [listening]: listener }).on('drain', onDrain)
    Object.assign(socket, { [listening]: listener })
    socket.on('message', onMessage).on('pong', onPong).on('error', onError).on('close', onClose)
    listener.opened(new NodeWire(socket, connection))
  })
  if (!isOpen) listener.closed(1006, '')
  return undefined
}
