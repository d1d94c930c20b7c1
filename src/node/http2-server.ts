import type { IncomingMessage, Server, ServerResponse } from 'node:http'
import { constants, createServer, type ServerHttp2Session, type ServerHttp2Stream } from 'node:http2'
import type { TLSSocket } from 'node:tls'
import { begin, dispatch } from '../dispatch/dispatcher.ts'
import type { RunningApp } from '../dispatch/exchange.ts'
import { Http2Incoming } from './http2-incoming.ts'
import { sendHttp2 } from './http2-send.ts'
import type { ServerState } from './shutdown.ts'

interface Timeouts {
  headersTimeout: number
  requestTimeout: number
  keepAliveTimeout: number
}

/** The least that RFC 9113 recommends. Node sets no bound. */
const MOST_STREAMS = 100

/** As in `node:http`, a time of 0 means never. */
const after = (time: number, run: () => void): NodeJS.Timeout | undefined =>
  time ? setTimeout(run, Math.min(time, 2 ** 31 - 1)).unref() : undefined

/** Holds a connection to the timeouts of HTTP/1.1, which `node:http2` lacks. */
function limitTime(session: ServerHttp2Session, timeouts: Timeouts): void {
  const close = (): void => session.destroy()
  let idle = after(timeouts.headersTimeout, close)
  let open = 0
  session.on('close', () => clearTimeout(idle))
  session.on('stream', (stream: ServerHttp2Stream) => {
    open++
    clearTimeout(idle)
    const cutUpload = (): void => {
      if (!stream.state.remoteClose) stream.close(constants.NGHTTP2_CANCEL)
    }
    const overdue = stream.endAfterHeaders ? undefined : after(timeouts.requestTimeout, cutUpload)
    stream.on('close', () => {
      clearTimeout(overdue)
      if (!--open && !session.destroyed) idle = after(timeouts.keepAliveTimeout, close)
    })
  })
}

/**
 * Gives the connections of an HTTPS server that chose `h2` to `node:http2`. That module's own fallback to HTTP/1.1
 * would lose the server's options.
 */
export function acceptHttp2(server: Server, app: RunningApp, state: ServerState, timeouts: Timeouts): void {
  const listener = (expecting: boolean) => (request: unknown, response: unknown) => {
    state.pending++
    const incoming = new Http2Incoming(request as IncomingMessage, response as ServerResponse, state, expecting)
    const exchange = begin(app, incoming)
    dispatch(exchange, (outgoing) => {
      state.pending--
      sendHttp2(outgoing, exchange)
    })
  }
  const http2 = createServer({ settings: { maxConcurrentStreams: MOST_STREAMS } })
  http2.on('request', listener(false)).on('checkContinue', listener(true))
  http2.on('session', (session) => {
    limitTime(session, timeouts)
    state.sessions.add(session.on('close', () => state.sessions.delete(session)))
  })
  const [http1] = server.listeners('secureConnection') as [(socket: TLSSocket) => void]
  server.off('secureConnection', http1).on('secureConnection', (socket: TLSSocket) => {
    if (socket.alpnProtocol === 'h2') http2.emit('connection', socket)
    else http1.call(server, socket)
  })
}
