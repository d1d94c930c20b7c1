import { Readable } from 'node:stream'
import type { App } from '../contracts/app.ts'
import { ignore } from '../http/awaitable.ts'
import { isStream, pullStream } from '../http/streams.ts'
import { serve } from '../node/serve.ts'
import { compositionOf } from '../wiring/composed.ts'
import { dial, handshakeHeaders, memoryHost, type SocketRequest } from './sockets.ts'

/** One request, ready to go. */
export interface Sent {
  method: string
  url: URL
  headers: Record<string, string>
  body: Uint8Array | ReadableStream<Uint8Array> | undefined
  signal: AbortSignal | undefined
  /** Set where it is to open a WebSocket. */
  socket?: SocketRequest
}

/** A way to reach a started app. */
export interface Transport {
  send(request: Sent): Promise<Response>
  /** Also closes the app. */
  close(): Promise<void>
}

/** How long closing waits for work that is under way, in milliseconds. */
const shutdownTimeout = 1000

async function memory(app: App, settled: () => Promise<void>): Promise<Transport> {
  await app.start().catch(async (error) => {
    await app.close()
    throw error
  })
  // A runtime's Request follows its signal only while something holds on to it.
  const held = new WeakMap<AbortSignal, Request[]>()
  return {
    async close() {
      // As a server does, it closes WebSockets, and lets background work finish while the services are still there.
      compositionOf(app).services.shutdown.abort()
      let deadline: NodeJS.Timeout | undefined
      await Promise.race([settled(), new Promise((resolve) => (deadline = setTimeout(resolve, shutdownTimeout)))])
      clearTimeout(deadline)
      await app.close()
    },
    send: ({ url, socket, ...init }) =>
      new Promise((resolve, reject) => {
        const { signal } = init
        const headers = { ...init.headers, ...(socket && handshakeHeaders(socket)) }
        const request = new Request(url, { ...init, headers, duplex: 'half' } as RequestInit)
        if (signal) held.set(signal, [...(held.get(signal) ?? []), request])
        signal?.addEventListener('abort', () => reject(signal.reason))
        // The address is the one that the socket would give.
        app
          .fetch(request, { remoteAddr: { hostname: '127.0.0.1' }, ...(socket && memoryHost(socket)) })
          .then(resolve, reject)
      }),
  }
}

async function socket(app: App): Promise<Transport> {
  // Loaded here, so that tests in memory do not wait for it.
  const { Pool } = await import('undici')
  const running = await serve(app, { port: 0, hostname: '127.0.0.1', signals: [], shutdownTimeout })
  // A client that is never closed must not keep the test process alive.
  running.server.unref().on('connection', (connection) => connection.unref())
  const pool = new Pool(running.url)
  return {
    close: () => pool.destroy().then(running.close),
    async send({ url, body, socket, ...rest }) {
      const path = url.pathname + url.search
      if (socket) return dial(running.url + path, rest.headers, socket)
      const answer = await pool.request({ ...rest, path, body: isStream(body) ? Readable.from(body) : body })
      const { statusCode: status } = answer
      const headers = Object.entries(answer.headers).flatMap(([name, lines = []]) =>
        [lines].flat().map((line): [string, string] => [name, line]),
      )
      // A failure reaches the reader through the iterator.
      const chunks = answer.body.on('error', ignore)[Symbol.asyncIterator]()
      const stream = pullStream(
        async () => (await chunks.next()).value,
        () => void answer.body.destroy(),
      )
      const empty = rest.method === 'HEAD' || status === 204 || status === 205 || status === 304
      if (empty) await answer.body.dump()
      return new Response(empty ? null : stream, { status, headers })
    },
  }
}

export const transports: Record<'memory' | 'socket', typeof memory> = { memory, socket }
