import { type IncomingMessage, type Server, ServerResponse } from 'node:http'
import type { Socket } from 'node:net'
import type { App } from '../contracts/app.ts'
import type { Handover, Outgoing } from '../contracts/exchange.ts'
import { begin, dispatch } from '../dispatch/dispatcher.ts'
import { lastResort } from '../dispatch/exceptions.ts'
import type { Dispatch } from '../dispatch/exchange.ts'
import { ignore } from '../http/awaitable.ts'
import { isHandshake, socketRoutes } from '../http/handshake.ts'
import { canonicalPath } from '../http/path.ts'
import { UsageError } from '../http/usage-error.ts'
import { matchesFor } from '../routing/mapping.ts'
import type { ComposedApp } from '../wiring/compose-app.ts'
import { compositionOf } from '../wiring/composed.ts'
import { NodeIncoming } from './incoming.ts'
import { send } from './send.ts'
import { createServerState, type ServerState } from './shutdown.ts'

type Choice = (message: IncomingMessage) => boolean
type Parsed = IncomingMessage & { upgrade: boolean }
type ParsedSocket = Socket & { parser?: { onIncoming(message: Parsed, keepAlive: boolean): unknown } }

const opensSocket: Choice = ({ method, headers }) => isHandshake(method, (name) => headers[name])

/** Once it has an `upgrade` listener, Node gives that every offer, such as `h2c` on a POST, unless it is told which. */
function chooseUpgrades(server: Server & { shouldUpgradeCallback?: Choice }, wanted: Choice): void {
  const earlier = server.shouldUpgradeCallback
  if (earlier) {
    server.shouldUpgradeCallback = (message) => wanted(message) && earlier.call(server, message)
    return
  }
  // Before Node 22.21 there is no such option, and only the parser's callback comes early enough.
  server.on('setSecureContext' in server ? 'secureConnection' : 'connection', ({ parser }: ParsedSocket) => {
    if (!parser) return
    const { onIncoming } = parser
    parser.onIncoming = (message, keepAlive) => {
      message.upgrade &&= message.method === 'CONNECT' || wanted(message)
      return onIncoming(message, keepAlive)
    }
  })
}

/** A handshake, which may be kept for as long as its connection, and so lets go of what only HTTP needs. */
class HandshakeIncoming extends NodeIncoming {
  release(): void {
    Object.assign(this, { response: undefined })
  }

  /** After the handover, the new protocol tells when the client has left. */
  override onDisconnect(listener: () => void): void {
    if (this.response) super.onDisconnect(listener)
  }
}

/** Lends a socket that Node has let go of to one ordinary response. It gives the function that takes it back. */
function lend(socket: Socket, response: ServerResponse): () => void {
  const drain = (): void => void response.emit('drain')
  const leave = (): void => void socket.destroy()
  const finish = (): void => {
    takeBack()
    response.emit('close')
    socket.resume().destroySoon()
  }
  const takeBack = (): void => {
    response.off('finish', finish).detachSocket(socket.off('drain', drain).off('end', leave))
  }
  response.shouldKeepAlive = false
  response.on('finish', finish).assignSocket(socket.on('drain', drain).on('end', leave))
  return takeBack
}

function handoverOf(exchange: Dispatch, { headers }: Outgoing): Handover {
  const { message, server } = exchange.incoming as NodeIncoming
  return {
    host: [message, message.socket],
    headers,
    end(aborted, failure) {
      if (failure) exchange.state.breakOff(failure.error, 101, exchange)
      exchange.state.complete(101, aborted, exchange)
      server.pending--
    },
  }
}

/** Takes a handshake through the app. `passOn` gives it to other listeners, if the app only has a page there. */
async function answer(app: ComposedApp, state: ServerState, message: IncomingMessage, passOn?: () => void) {
  const response = new ServerResponse(message)
  const takeBack = lend(message.socket, response)
  const incoming = new HandshakeIncoming(message, response, state, false)
  const exchange = begin(app, incoming)
  state.pending++
  let outgoing = await dispatch(exchange, (ready) => ready)
  try {
    if (outgoing.status === 101 && outgoing.upgrade) {
      await outgoing.upgrade(handoverOf(exchange, outgoing))
      takeBack()
      return incoming.release()
    }
  } catch (error) {
    outgoing = lastResort(exchange, error)
  }
  state.pending--
  if (!passOn || (outgoing.status >= 400 && outgoing.status !== 404)) return send(outgoing, exchange)
  takeBack()
  exchange.state.complete(outgoing.status, true, exchange)
  // Outside this promise, so that what a listener throws is not taken for the app's failure.
  process.nextTick(passOn)
}

/** Sends a server's WebSocket handshakes through an app, and leaves all else as it was. */
export function routeUpgrades(server: Server, app: ComposedApp, state: ServerState): void {
  const isShared = (): boolean => server.listeners('upgrade').some((listener) => listener !== ignore)
  const followsAnotherApp = server.listeners('upgrade').includes(ignore)
  const hasRoute = ({ url = '' }: IncomingMessage): boolean =>
    socketRoutes.possible && matchesFor(app.mapping, canonicalPath(url.replace(/\?.*/, '')) ?? '', 'GET').length > 0
  const emit = server.emit.bind(server) as (event: string, ...args: unknown[]) => boolean
  const take = (message: IncomingMessage, socket: Socket, head: Buffer): boolean => {
    const shared = followsAnotherApp || isShared()
    if (!opensSocket(message) || (shared && !hasRoute(message))) return emit('upgrade', message, socket, head)
    // Node has taken its own listener off, and a reset would end the process.
    socket.on('error', ignore)
    if (head.length) socket.unshift(head)
    const passOn = (): boolean => emit('upgrade', message, socket, head.subarray(0, 0))
    // It fails if the handshake was pipelined behind a request whose response still has the socket.
    answer(app, state, message, shared ? passOn : undefined).catch(() => socket.destroy())
    return true
  }
  chooseUpgrades(server, (message) => opensSocket(message) || isShared())
  // A listener could not keep a handshake from the other listeners, which often close what they do not know.
  server.on('upgrade', ignore).emit = (event: string, ...args: unknown[]) =>
    event === 'upgrade' ? take(...(args as Parameters<typeof take>)) : emit(event, ...args)
}

/**
 * Lets an app's WebSocket routes work on a server of your own. `serve` does this by itself.
 * @example
 * acceptUpgrades(app, http.createServer(toNodeListener(app))).listen(3000)
 */
export function acceptUpgrades<S extends Server>(app: App, server: S): S {
  const composed = compositionOf(app)
  if (typeof server?.closeAllConnections !== 'function') {
    throw new UsageError('bad-option', 'acceptUpgrades(app, server) takes a server of node:http or node:https')
  }
  routeUpgrades(server, composed, createServerState())
  return server
}
