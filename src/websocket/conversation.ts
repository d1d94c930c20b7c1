import { isPromise } from '../http/awaitable.ts'
import { type Exchange, UsageError } from '../index.ts'
import { iteratorOf } from './merge.ts'
import { CLOSE_PATIENCE, type Socket } from './socket.ts'
import { SubscriptionLost } from './subscription.ts'
import { type Closure, toFrame } from './wire.ts'

/** What a conversation knows of its socket, beside the messages. */
export interface Peer {
  /** The subprotocol that was agreed on, if any. */
  readonly protocol: string | undefined
  /** Fires when the socket closes before the conversation has ended. */
  readonly signal: AbortSignal
  /** How the socket closed, once it has. */
  readonly closure: Closure | undefined
}

// biome-ignore lint/suspicious/noConfusingVoidType: the result of a function with no return
type Ending = Closure | undefined | void

/** A function from a client's messages to the server's. One that only listens may be a plain async function. */
export type Converse<In = never, Out = unknown> = (
  messages: AsyncIterable<In>,
  peer: Peer,
) => AsyncIterable<Out, Ending> | Promise<Ending>

/** Its getters make nothing for a conversation that does not ask. */
export class SocketPeer implements Peer {
  readonly protocol: string | undefined
  readonly #socket: Socket
  readonly #exchange: Exchange

  constructor(protocol: string | undefined, socket: Socket, exchange: Exchange) {
    this.protocol = protocol
    this.#socket = socket
    this.#exchange = exchange
  }

  get signal(): AbortSignal {
    return this.#exchange.signal
  }

  get closure(): Closure | undefined {
    return this.#socket.closure
  }
}

/** The messages that may be sent in a row before other connections get a turn, or be dropped after a close. */
const RUN = 1000

/** The codes that an endpoint may send (RFC 6455, 7.4, and IANA's registry). */
const isSendable = (code: number): boolean =>
  Number.isInteger(code) &&
  ((code >= 1000 && code <= 1014 && (code < 1004 || code > 1006)) || (code >= 3000 && code < 5000))

function closureOf(returned: unknown): Closure {
  if (returned === undefined) return { code: 1000 }
  const { code, reason = '' } = (returned ?? {}) as Closure
  if (isSendable(code) && typeof reason === 'string') return { code, reason }
  throw new UsageError(
    'bad-return',
    'A conversation yields its messages. It returns nothing, or a close such as { code: 4000, reason: "Game over" }',
  )
}

function repliesOf(given: unknown): Pick<AsyncIterator<unknown>, 'next' | 'return'> {
  if (isPromise(given)) return { next: async () => ({ done: true, value: await given }) }
  return iteratorOf(given, 'A conversation is an async generator, as in async function* (messages) {}. It gave')
}

/** Lets a conversation read what had arrived before the close, for as long as it gets on with that. */
async function catchUp(replies: AsyncIterator<unknown>, socket: Socket): Promise<void> {
  const deadline = Date.now() + CLOSE_PATIENCE
  for (let idle = 0; socket.messages.unread && idle < RUN && Date.now() < deadline; idle++) {
    const { reads } = socket
    if ((await replies.next()).done) return
    if (socket.reads !== reads) idle = 0
  }
}

/** Runs a conversation on an open socket, to the end of either. It never rejects. */
export async function hold(converse: Converse<unknown>, socket: Socket, peer: Peer, exchange: Exchange): Promise<void> {
  let replies: AsyncIterator<unknown> | undefined
  try {
    try {
      replies = repliesOf(converse(socket.messages, peer))
      // What is no generator, such as a subscription, can be ended while it waits.
      if (!(Symbol.toStringTag in replies)) exchange.onComplete(() => replies?.return?.())
      for (let run = 0, arrivals = 0; !socket.closure; run++) {
        const step = await replies.next()
        if (step.done) {
          replies = undefined
          return socket.finish(closureOf(step.value))
        }
        const room = socket.closure ? undefined : socket.send(toFrame(step.value))
        if (room) await room
        if (room || socket.arrivals !== arrivals) run = 0
        else if (run % RUN === RUN - 1) await new Promise((resolve) => setTimeout(resolve))
        arrivals = socket.arrivals
      }
      await catchUp(replies, socket)
    } finally {
      await replies?.return?.()
    }
  } catch (error) {
    if (!(error instanceof SubscriptionLost)) return socket.fail(error)
    if (error.cause) exchange.report(error)
    socket.refuse({ code: 1013, reason: 'Messages were missed. Connect again' })
  }
}
