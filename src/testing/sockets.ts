import { randomBytes } from 'node:crypto'
import { ignore } from '../http/awaitable.ts'
import { type Accept, type Frame, ownAccept, type StandardSocket, type WireListener } from '../websocket/wire.ts'

/** Asks for a WebSocket. `opened` gets the client's end before any message has reached it. */
export interface SocketRequest {
  protocols: readonly string[]
  opened(socket: StandardSocket): void
}

/** The headers that a WebSocket client adds. */
export const handshakeHeaders = ({ protocols }: SocketRequest): Record<string, string> => ({
  connection: 'Upgrade',
  upgrade: 'websocket',
  'sec-websocket-version': '13',
  'sec-websocket-key': randomBytes(16).toString('base64'),
  ...(protocols.length && { 'sec-websocket-protocol': protocols.join(', ') }),
})

/** A `Response` cannot have the status 101 on Node. */
const switched = (headers: [string, string][]): Response => new Response(null, { headers })

/** A client's end with no connection behind it. As on a network, nothing arrives in the turn in which it was sent. */
function pairWith(server: WireListener, protocol: string): StandardSocket {
  const events = new EventTarget()
  const tell = (type: string, details: object): boolean => events.dispatchEvent(Object.assign(new Event(type), details))
  const copy = (frame: Frame): Frame => (typeof frame === 'string' ? frame.toWellFormed() : new Uint8Array(frame))
  let closing = false
  const close = (code = 1005, reason = ''): void => {
    if (closing) return
    closing = true
    setImmediate(() => {
      server.closed(code, reason)
      tell('close', { code, reason })
    })
  }
  const send = (frame: Frame): boolean => {
    if (!closing) setImmediate((data) => tell('message', { data }), copy(frame))
    return true
  }
  server.opened({ send, close })
  return {
    binaryType: 'arraybuffer',
    protocol,
    close,
    send: (frame) => void (closing || setImmediate((data) => server.received(data), copy(frame))),
    addEventListener: (type, listener) => events.addEventListener(type, listener as never),
  }
}

/** For the second argument of `app.fetch`: makes it a host that opens sockets in memory. */
export function memoryHost({ opened }: SocketRequest): object {
  const accept: Accept = (_host, { headers, protocol = '' }, server) => {
    opened(pairWith(server, protocol))
    return switched(headers)
  }
  return { [ownAccept]: accept }
}

const linesOf = (raw: string[]): [string, string][] =>
  raw.flatMap((name, index) => (index % 2 ? [] : [[name, raw[index + 1] as string]]))

/** Opens a real socket. It gives the answer to the handshake. */
export async function dial(url: string, headers: Record<string, string>, request: SocketRequest): Promise<Response> {
  const { WebSocket } = await import('ws')
  const socket = new WebSocket(url, [...request.protocols], { headers })
  return new Promise((resolve, reject) => {
    socket.on('error', reject).once('upgrade', ({ rawHeaders }) => {
      socket.once('open', () => {
        request.opened(socket as StandardSocket)
        resolve(switched(linesOf(rawHeaders)))
      })
    })
    socket.on('unexpected-response', (_, answer) => {
      const init = { status: answer.statusCode, headers: linesOf(answer.rawHeaders) }
      const whole = answer.on('error', ignore).toArray()
      whole.then((chunks) => new Response(chunks.length ? Buffer.concat(chunks) : null, init)).then(resolve, reject)
    })
  })
}
