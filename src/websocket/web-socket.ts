import { socketRoutes } from '../http/handshake.ts'
import { isToken } from '../http/headers.ts'
import { checkOptions, checkWhole } from '../http/options.ts'
import type { Origins } from '../http/origins.ts'
import {
  type Awaitable,
  type Exchange,
  type Handover,
  type Outgoing,
  type OutputOf,
  problem,
  type Result,
  type ResultOptions,
  result,
  type Schema,
  shutdownSignal,
  UsageError,
} from '../index.ts'
import { checkSchema } from './checks.ts'
import { type Converse, hold, SocketPeer } from './conversation.ts'
import { decoderFor } from './decode.ts'
import { negotiate, switchingHeaders } from './handshake.ts'
import { accept } from './hosts/accept.ts'
import { isWorker } from './hosts/worker.ts'
import { closeAtShutdown, forget } from './shutdown.ts'
import { CLOSE_PATIENCE, Socket } from './socket.ts'
import { within } from './within.ts'

socketRoutes.possible = true

/** The options of `webSocket`. Its headers and cookies go on the 101. */
export interface WebSocketOptions extends Omit<ResultOptions, 'status'> {
  /** Other origins whose pages may connect. */
  origins?: Origins
  /** The subprotocols that the route speaks, the best first. */
  protocols?: readonly string[]
  /** Bytes in one message from the client. Default 1 MiB. */
  maxMessage?: number
  /** Bytes of the client's messages that may wait for the conversation to read them. Default 4 MiB. */
  maxUnread?: number
  /** Milliseconds between pings, each of which has to be answered before the next. Default 30,000; 0 for none. */
  pingInterval?: number
}

/** What `webSocket` makes. */
export type Conversation<S extends Schema = Schema, Out = unknown> = Result<
  'webSocket',
  Readonly<Required<Pick<WebSocketOptions, 'protocols' | 'maxMessage' | 'maxUnread' | 'pingInterval'>>> & {
    readonly schema: S
    readonly converse: Converse<OutputOf<S>, Out>
    readonly origins: Origins | undefined
  }
>

/** Makes the function that takes the connection over. `start` is called once the socket is open. */
function takeOver(
  { data }: Conversation,
  exchange: Exchange,
  protocol: string | undefined,
  start: (socket: Socket) => void,
): (handover: Handover) => Awaitable<Response | undefined> {
  return ({ host, headers, end }) => {
    const { maxMessage, pingInterval } = data
    const socket: Socket = new Socket(exchange, decoderFor(data.schema), data, end, () => start(socket))
    return accept(host, { headers: switchingHeaders(headers), protocol, maxMessage, pingInterval }, socket)
  }
}

function run(
  converse: Converse<unknown>,
  socket: Socket,
  protocol: string | undefined,
  exchange: Exchange,
  shutdown?: AbortSignal,
): void {
  const held = hold(converse, socket, new SocketPeer(protocol, socket, exchange), exchange)
  // What the conversation does after the close still finds the services, and in a Worker still runs. One that is
  // stuck must not hold every later shutdown.
  socket.onClosing = () => {
    if (shutdown) forget(socket, shutdown)
    exchange.waitUntil(within(CLOSE_PATIENCE, held))
  }
  if (socket.closure) socket.onClosing()
  else if (shutdown) closeAtShutdown(socket, shutdown)
}

async function render(conversation: Conversation, exchange: Exchange): Promise<Outgoing> {
  const { converse, protocols, origins } = conversation.data
  const protocol = negotiate(exchange, protocols, origins)
  // A Worker is not told of a shutdown, and its signals belong to the request that made them.
  const shutdown = isWorker() ? undefined : await exchange.resolve(shutdownSignal)
  if (shutdown?.aborted) throw problem(503, 'The server is shutting down.')
  return new Promise((answer) => {
    const opened = new Promise<Socket>((start) => {
      answer({ status: 101, headers: {}, body: null, upgrade: takeOver(conversation, exchange, protocol, start) })
    })
    // Through a promise made here, the conversation runs in the asynchronous context that the filters have set.
    opened.then((socket) => run(converse, socket, protocol, exchange, shutdown))
  })
}

/**
 * Answers with a WebSocket. `converse` gets the client's messages, checked by the schema, and yields the server's.
 * Text and bytes travel as they are, and anything else as JSON.
 * @example
 * async function* echo(messages: AsyncIterable<{ text: string }>) {
 *   for await (const { text } of messages) yield { heard: text }
 * }
 * controller().get('/echo', () => webSocket(Said, echo))
 */
export function webSocket<S extends Schema, Out = never>(
  schema: S,
  converse: Converse<OutputOf<S>, Out>,
  options: WebSocketOptions = {},
): Conversation<S, Out> {
  const own = ['origins', 'protocols', 'maxMessage', 'maxUnread', 'pingInterval']
  checkOptions('webSocket()', options, ...own, 'headers', 'cookies', 'effects')
  const { origins, protocols = [], maxMessage = 1 << 20, maxUnread = 4 << 20, pingInterval = 30_000, ...rest } = options
  checkSchema('webSocket(schema, converse)', schema)
  if (typeof converse !== 'function') {
    throw new UsageError(
      'bad-option',
      'webSocket(schema, converse) takes the generator function itself, not a call of it',
    )
  }
  if (!Array.isArray(protocols) || !protocols.every(isToken)) {
    throw new UsageError('bad-option', "webSocket({ protocols }) takes a list of names, such as ['chat.v2', 'chat.v1']")
  }
  checkWhole('webSocket', 'maxMessage', maxMessage, 'bytes')
  checkWhole('webSocket', 'maxUnread', maxUnread, 'bytes')
  checkWhole('webSocket', 'pingInterval', pingInterval, 'milliseconds', 0)
  const data = { schema, converse, protocols, origins, maxMessage, maxUnread, pingInterval }
  // The conversation only gets what its own schema has let through.
  return result('webSocket', data, rest, render as never)
}
