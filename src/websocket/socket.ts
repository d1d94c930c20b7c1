import type { Exchange, Handover } from '../index.ts'
import type { Decode } from './decode.ts'
import { Inbox, type InboxOwner } from './inbox.ts'
import type { Closure, Frame, Wire, WireListener } from './wire.ts'

/** The bounds of one socket. */
interface Bounds {
  readonly maxMessage: number
  readonly maxUnread: number
  readonly pingInterval: number
}

/** How long a peer has to answer a close, and a conversation to end after one, in milliseconds. */
export const CLOSE_PATIENCE = 5000

const encoder = /* @__PURE__ */ new TextEncoder()

/** A character takes at most three bytes, so most texts need no counting. */
const isLarger = (frame: Frame, most: number): boolean =>
  frame.length > most || (typeof frame === 'string' && frame.length * 3 > most && encoder.encode(frame).length > most)

/** As much of a reason as a close frame holds, in whole characters. */
const shorten = (reason: string): string => reason.slice(0, encoder.encodeInto(reason, new Uint8Array(123)).read)

/** One socket from its opening to its close: its bounds, its pings, and back-pressure both ways. */
export class Socket implements WireListener, InboxOwner {
  readonly messages: Inbox
  /** Set by whichever side began to close. */
  closure: Closure | undefined = undefined
  readonly #bounds: Bounds
  readonly #exchange: Exchange
  #end: Handover['end'] | undefined
  #onOpen: (() => void) | undefined
  #wire: Wire | undefined = undefined
  /** The time of the next ping, and later the deadline of the close. */
  #timer: ReturnType<typeof setTimeout> | undefined = undefined
  #wakeSender: (() => void) | undefined = undefined
  #failure: { error: unknown } | undefined = undefined
  #paused = false
  #alive = true
  #finished = false
  /** Counts the messages that have arrived, and those that have been read. */
  arrivals = 0
  reads = 0
  /** Called when the socket begins to close. */
  onClosing: (() => void) | undefined = undefined

  constructor(exchange: Exchange, decode: Decode, bounds: Bounds, end: Handover['end'], onOpen: () => void) {
    this.messages = new Inbox(decode, exchange.limits, this)
    this.#exchange = exchange
    this.#bounds = bounds
    this.#end = end
    this.#onOpen = onOpen
  }

  opened(wire: Wire): void {
    const { pingInterval } = this.#bounds
    this.#wire = wire
    if (pingInterval && wire.ping) this.#timer = setInterval(Socket.#check, pingInterval, this)
    this.#onOpen?.()
    this.#onOpen = undefined
  }

  received(frame: Frame): void {
    if (this.closure) return
    const { maxMessage, maxUnread } = this.#bounds
    this.#alive = true
    this.arrivals++
    if (isLarger(frame, maxMessage)) {
      this.close({ code: 1009, reason: `A message may have ${maxMessage} bytes` })
      return
    }
    const wasBehind = this.messages.unread > maxUnread
    this.messages.add(frame)
    if (this.#paused || this.messages.unread <= maxUnread) return
    if (this.#wire?.pause) {
      this.#paused = true
      this.#wire.pause()
    } else if (wasBehind) this.#overflow()
  }

  ponged(): void {
    this.#alive = true
  }

  drained(): void {
    if (!this.#wakeSender) return
    this.#alive = true
    this.#wake()
  }

  closed(code: number, reason: string): void {
    const end = this.#end
    if (!end) return
    this.#end = undefined
    this.#beginClosing({ code, reason })
    clearTimeout(this.#timer)
    end(code === 1006, this.#failure)
  }

  taken(unread: number): void {
    this.reads++
    if (!this.#paused) return
    // While nothing is read from the peer, its pongs are not either.
    this.#alive = true
    if (unread <= this.#bounds.maxUnread / 2) this.#resume()
  }

  refuse(closure: Closure): void {
    this.messages.discard()
    this.close(closure)
  }

  /** Sends a message. If the peer is behind, it gives a promise of room for the next. */
  send(frame: Frame): Promise<void> | undefined {
    if (this.#wire?.send(frame) || this.closure) return undefined
    return new Promise((resolve) => (this.#wakeSender = resolve))
  }

  close(closure: Closure): void {
    if (this.closure) return
    this.#beginClosing(closure)
    this.#timer = setTimeout(() => this.#drop(), CLOSE_PATIENCE)
    // The peer's answer lies behind whatever else it has sent.
    if (this.#paused) this.#resume()
    this.#wire?.close(closure.code, shorten(closure.reason ?? ''))
  }

  /** Closes because the conversation has ended by itself, which is no reason to fire the request's signal. */
  finish(closure: Closure): void {
    this.#finished = true
    this.refuse(closure)
  }

  /** Closes because of a fault. It is reported, with the request's completion if that is still to come. */
  fail(error: unknown): void {
    if (this.closure) this.#exchange.report(error)
    else this.#failure = { error }
    this.refuse({ code: 1011 })
  }

  #beginClosing(closure: Closure): void {
    if (this.closure) return
    this.closure = closure
    clearInterval(this.#timer)
    this.messages.end()
    this.#wake()
    if (!this.#finished) this.#exchange.abort()
    this.onClosing?.()
  }

  #wake(): void {
    this.#wakeSender?.()
    this.#wakeSender = undefined
  }

  #resume(): void {
    this.#paused = false
    this.#wire?.resume?.()
  }

  #overflow(): void {
    this.refuse({ code: 1008, reason: 'Too many messages are waiting to be read' })
  }

  #drop(): void {
    this.#wire?.terminate?.()
    this.closed(1006, '')
  }

  /** Pings a peer, unless nothing has moved since the last ping. */
  static #check(socket: Socket): void {
    if (socket.#alive) socket.#wire?.ping?.()
    else if (socket.#paused && !socket.#wakeSender) socket.#overflow()
    else socket.#drop()
    socket.#alive = false
  }
}
