import type { Awaitable } from '../index.ts'

/** One message on the wire. */
export type Frame = string | Uint8Array

/** How a WebSocket closed. A conversation may return one: 1000, or a code of its own from 3000 to 4999. */
export interface Closure {
  readonly code: number
  /** Cut to 123 bytes on the wire. */
  readonly reason?: string
}

/** An open socket, whatever the host. What a host cannot do is absent. */
export interface Wire {
  /** False if the peer is behind, and `drained` will follow. */
  send(frame: Frame): boolean
  close(code: number, reason: string): void
  /** Drops the connection without a word. */
  terminate?(): void
  ping?(): void
  pause?(): void
  resume?(): void
}

/** What a host tells of a socket. */
export interface WireListener {
  opened(wire: Wire): void
  received(frame: Frame): void
  ponged(): void
  drained(): void
  /** The host has found a fault of the peer's. */
  close(closure: Closure): void
  /** It may come more than once, and with no `opened` before it. */
  closed(code: number, reason: string): void
}

/** What has been agreed for a socket that is about to open. */
export interface Terms {
  /** For the 101, apart from those of the handshake itself. */
  readonly headers: [name: string, value: string][]
  readonly protocol: string | undefined
  readonly maxMessage: number
  readonly pingInterval: number
}

/** The headers of a 101, for a host that does not name the subprotocol itself. */
export const headersOf = ({ headers, protocol }: Terms): Headers =>
  new Headers(protocol ? [...headers, ['sec-websocket-protocol', protocol]] : headers)

/** Answers a handshake on one kind of host. */
export type Accept = (host: readonly unknown[], terms: Terms, listener: WireListener) => Awaitable<Response | undefined>

/** Where a host that is none of the runtimes, as the test kit's is, keeps its own `Accept`. */
export const ownAccept: unique symbol = /* @__PURE__ */ Symbol.for('springlet.acceptWebSocket')

/** The bytes that may wait in a socket's buffer before its conversation has to. */
export const SEND_BUFFER = 64 << 10

/** Text and bytes travel as they are, and anything else as JSON. */
export function toFrame(message: unknown): Frame {
  if (typeof message === 'string' || message instanceof Uint8Array) return message
  if (message instanceof ArrayBuffer) return new Uint8Array(message)
  const text = JSON.stringify(message)
  if (text === undefined) throw new TypeError(`A WebSocket message is text, bytes or JSON, not ${typeof message}`)
  return text
}

/** The `data` of a standard message event, with `binaryType` set to `arraybuffer`. */
export const frameOf = (data: unknown): Frame => (typeof data === 'string' ? data : new Uint8Array(data as ArrayBuffer))

/** What every runtime's standard WebSocket has. */
export interface StandardSocket {
  binaryType: string
  readonly protocol: string
  readonly bufferedAmount?: number
  send(frame: Frame): void
  close(code?: number, reason?: string): void
  addEventListener(
    type: string,
    listener: (event: { data: unknown; code: number; reason: string; message?: string }) => void,
  ): void
}
