import { createServer, type IncomingMessage, type Server, type ServerResponse } from 'node:http'
import type { ServerOptions as TlsOptions } from 'node:https'
import type { Socket } from 'node:net'
import { setTimeout as sleep } from 'node:timers/promises'
import type { App } from '../contracts/app.ts'
import { begin, dispatch } from '../dispatch/dispatcher.ts'
import { UsageError } from '../http/usage-error.ts'
import { compositionOf } from '../wiring/composed.ts'
import { addressOf, listen } from './address.ts'
import { closeApp } from './close-app.ts'
import { delayIdleTimer } from './idle.ts'
import { NodeIncoming } from './incoming.ts'
import { DirectMessage } from './message.ts'
import { send } from './send.ts'
import { createServerState, shutDown } from './shutdown.ts'
import { routeUpgrades } from './upgrades.ts'

/** The options of `serve`. Times are in milliseconds. */
export interface ServeOptions {
  /** Default: the `PORT` variable, else 3000. 0 picks a free one. */
  port?: number
  /** Default: every interface. */
  hostname?: string
  /** A Unix socket to listen on, in place of a port. One that a dead process left is replaced. */
  path?: string
  /** Serves HTTPS: `{ key, cert }` and any other option of `node:https`. */
  tls?: TlsOptions
  /** With `tls`, offers HTTP/2 beside HTTP/1.1. */
  http2?: boolean
  /** For a request's headers to arrive. Default 60,000. */
  headersTimeout?: number
  /** For a whole request to arrive. Default 300,000; 0 for none. */
  requestTimeout?: number
  /** For an idle connection. Default 75,000, which outlasts the usual 60 seconds of a load balancer. */
  keepAliveTimeout?: number
  /** Between the start of a shutdown and the closing of the port, for a load balancer to notice. Default 0. */
  shutdownDelay?: number
  /** For requests under way at a shutdown, before their connections are cut; and then for the services. Default 10,000. */
  shutdownTimeout?: number
  /** The signals that shut the server down and end the process. Default SIGTERM and SIGINT. */
  signals?: readonly NodeJS.Signals[]
}

/** A listening server. */
export interface RunningServer extends AsyncDisposable {
  /** Such as `http://localhost:3000`, or `unix:/run/app.sock`. */
  readonly url: string
  /** 0 on a Unix socket. */
  readonly port: number
  readonly server: Server
  /** Stops accepting, ends event streams, waits for requests until the deadline, and then closes the app. */
  close(): Promise<void>
}

function withDefaults(options: ServeOptions) {
  const {
    port,
    hostname,
    path,
    tls,
    http2 = false,
    requestTimeout = 300_000,
    headersTimeout = Math.min(60_000, requestTimeout || Infinity),
    keepAliveTimeout = 75_000,
    shutdownDelay = 0,
    shutdownTimeout = 10_000,
    signals = ['SIGTERM', 'SIGINT'],
    ...unknown
  } = options
  const timeouts = { headersTimeout, requestTimeout, keepAliveTimeout }
  // Ignoring a misspelt `host` would open the server on every interface.
  if (typeof options !== 'object' || Object.keys(unknown).length) {
    const known = `port, hostname, path, tls, http2, ${Object.keys(timeouts).join(', ')}, shutdownDelay, shutdownTimeout, signals`
    throw new UsageError('bad-option', `serve takes { ${known} }, not ${Object.keys(unknown).join(', ') || options}`)
  }
  if (http2 && !tls)
    throw new UsageError('bad-option', 'Browsers speak HTTP/2 only over TLS. Give serve tls: { key, cert }')
  return { address: addressOf({ port, hostname, path }), tls, http2, timeouts, shutdownDelay, shutdownTimeout, signals }
}

async function createNodeServer({ tls, http2, timeouts }: ReturnType<typeof withDefaults>): Promise<Server> {
  const shortest = Math.min(timeouts.headersTimeout || Infinity, timeouts.requestTimeout || Infinity, 30_000)
  const settings = {
    ...timeouts,
    // Node looks for overdue requests every 30 seconds by default, too rarely for a short timeout.
    connectionsCheckingInterval: Math.ceil(shortest / 4),
    // As the Fetch API does. Node would keep the first of two Host or Authorization lines, where a proxy may not.
    joinDuplicateHeaders: true,
    // From Node 24.12, a request with no body skips the life cycle of a stream.
    optimizeEmptyRequests: true,
    IncomingMessage: DirectMessage,
  }
  if (!tls) return createServer(settings)
  const https = await import('node:https')
  const offer = http2 && { ALPNProtocols: ['h2', 'http/1.1'] }
  return https.createServer({ handshakeTimeout: timeouts.headersTimeout, ...settings, ...offer, ...tls })
}

// Several servers may share a process, which ends when the last has shut down.
let shuttingDown = 0

/**
 * Starts the app's services, and serves it on Node.
 * @example
 * const { url } = await serve(app, { port: 3000 })
 */
export async function serve(app: App, options: ServeOptions = {}): Promise<RunningServer> {
  const settings = withDefaults(options)
  const { address, tls, http2, timeouts, shutdownDelay, shutdownTimeout, signals } = settings
  const composed = compositionOf(app)
  const state = createServerState()
  const answer: typeof send = (outgoing, exchange) => {
    state.pending--
    send(outgoing, exchange)
  }
  const listener = (request: IncomingMessage, response: ServerResponse): void => {
    // A handler whose client has left has no socket to keep the shutdown waiting, but still needs its services.
    state.pending++
    if (!response.socket) state.lastQueued.set(request.socket, response)
    const exchange = begin(composed, new NodeIncoming(request, response, state, (request as DirectMessage).expecting))
    dispatch(exchange, answer)
  }
  const admit = (socket: Socket): void => {
    state.sockets.add(socket.on('close', () => state.sockets.delete(socket)))
    // A socket remembers its peer only if it was asked before the peer left.
    void socket.remoteAddress
    delayIdleTimer(socket, timeouts.keepAliveTimeout)
  }
  const server = await createNodeServer(settings)
  if (http2) (await import('./http2-server.ts')).acceptHttp2(server, composed, state, timeouts)
  server.on('request', listener).on('checkContinue', (request: DirectMessage, response: ServerResponse) => {
    request.expecting = true
    // Tracers open a request's scope around this event.
    server.emit('request', request, response)
  })
  server.on('connection', admit).on('secureConnection', admit)
  routeUpgrades(server, composed, state)
  let bound: Pick<RunningServer, 'url' | 'port'>
  try {
    await app.start()
    bound = await listen(server, address, tls ? 'https' : 'http')
  } catch (error) {
    await closeApp(app, shutdownTimeout).catch(console.error)
    throw error
  }

  const stop = async (): Promise<void> => {
    composed.services.shutdown.abort()
    if (shutdownDelay) await sleep(shutdownDelay)
    await shutDown(server, state, shutdownTimeout)
    await closeApp(app, shutdownTimeout)
  }
  let closing: Promise<void> | undefined
  const close = (): Promise<void> => {
    // With the listeners gone, a second signal ends the process at once.
    for (const signal of signals) process.off(signal, onSignal)
    closing ??= stop()
    return closing
  }
  const onSignal = (): void => {
    shuttingDown++
    close()
      .catch((error) => {
        console.error(error)
        process.exitCode = 1
      })
      .then(() => --shuttingDown || process.exit())
  }
  for (const signal of signals) process.on(signal, onSignal)

  return { ...bound, server, close, [Symbol.asyncDispose]: close }
}
