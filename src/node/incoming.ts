import type { IncomingMessage, ServerResponse } from 'node:http'
import type { TLSSocket } from 'node:tls'
import type { Incoming } from '../contracts/incoming.ts'
import { plainAddress } from '../http/connection.ts'
import { isValidHost } from '../http/host.ts'
import { pullStream } from '../http/streams.ts'
import { UsageError } from '../http/usage-error.ts'
import { DirectMessage, type Sink } from './message.ts'
import type { ServerState } from './shutdown.ts'

/** The origin form of a request's target. Node's parser has refused any raw bytes. */
function originForm(message: IncomingMessage): string {
  const target = message.url as string
  if (target[0] === '/' && !target.includes('#')) return target
  const [prefix = '', authority] = /^(?:[a-z][a-z\d+.-]*:\/\/([^/?#]*)|\*$)?\/?/i.exec(target) ?? []
  // RFC 9112, 3.2.2: the host in an absolute target counts, not the header.
  if (authority !== undefined) message.headers.host = authority
  return `/${target.slice(prefix.length).replace(/#.*/, '')}`
}

export const declaresBody = ({ headers }: IncomingMessage): boolean =>
  headers['transfer-encoding'] !== undefined ||
  (headers['content-length'] !== undefined && Number(headers['content-length']) > 0)

const noContext: readonly unknown[] = []

/** A request straight from `node:http`. */
export class NodeIncoming implements Incoming {
  readonly message: IncomingMessage
  readonly response: ServerResponse
  readonly server: ServerState
  readonly method: string
  readonly target: string
  readonly bindings = undefined
  readonly request = undefined
  readonly context = noContext
  taken: Incoming['taken'] = undefined
  /** The client is waiting for `100 Continue`, and has sent no body yet. */
  expecting: boolean
  /** Takes the body away from whoever is reading it. */
  interrupt: (() => void) | undefined

  constructor(message: IncomingMessage, response: ServerResponse, server: ServerState, expecting: boolean) {
    this.message = message
    this.response = response
    this.server = server
    this.method = message.method as string
    this.target = originForm(message)
    this.expecting = expecting
  }

  origin(): string {
    const { headers, socket } = this.message
    return `${(socket as TLSSocket | undefined)?.encrypted ? 'https' : 'http'}://${headers.host && isValidHost(headers.host) ? headers.host : 'localhost'}`
  }

  clientAddress(): string | undefined {
    return plainAddress(this.message.socket?.remoteAddress)
  }

  header(name: string): string | undefined {
    const value = this.message.headers[name]
    if (typeof value === 'string' || value === undefined) return value
    // An adapter's stand-in may hold a number. A name such as `constructor` finds what the object inherits.
    return Array.isArray(value) ? value.join(', ') : typeof value === 'number' ? `${value}` : undefined
  }

  headers(): Iterable<[string, string]> {
    return Object.keys(this.message.headers).map((name) => [name, this.header(name) ?? ''])
  }

  /** Asks for the body, if the client is waiting for that. */
  invite(): void {
    if (this.expecting) this.response.writeContinue()
    this.expecting = false
  }

  /** Passes the body to a sink until it ends, fails or is interrupted. It gives the function that stops that. */
  protected listen(sink: Sink, direct?: DirectMessage): () => void {
    const { message } = this
    const { add, end, fail } = sink
    this.invite()
    const stop = (): void => {
      this.interrupt = undefined
      if (direct) direct.sink = undefined
      else message.off('data', add).off('end', end).off('error', fail).pause()
    }
    // Not assigned as a literal, which V8 would put in the old heap.
    const interrupt = (): void => {
      stop()
      fail(new Error('The response ended before the body had been read'))
    }
    this.interrupt = interrupt
    if (direct) direct.sink = sink
    else if (message.readableEnded) {
      if (!declaresBody(message)) end()
      else
        throw new UsageError(
          'body-consumed',
          'The body was read before it reached the app. Put toNodeListener ahead of any body parser',
        )
    } else if (message.destroyed) fail(new Error('The client has left'))
    else message.on('data', add).on('end', end).on('error', fail)
    return stop
  }

  read(limit: number): Promise<Uint8Array | undefined> {
    return new Promise((resolve, fail) => {
      const { message } = this
      let bytes: Buffer | undefined
      let size = 0
      const add = (chunk: Buffer): void => {
        const total = size + chunk.length
        if (total > limit) {
          stop()
          resolve(undefined)
          return
        }
        // One growing buffer: a list of one-byte chunks would cost a hundred times their size.
        if (bytes && total > bytes.length) bytes = Buffer.concat([bytes], Math.min(limit, Math.max(total, size * 2)))
        if (bytes) chunk.copy(bytes, size)
        else bytes = chunk
        size = total
      }
      // A plain view, so that `slice` copies as it does on other runtimes.
      const end = (): void => resolve(bytes ? new Uint8Array(bytes.buffer, bytes.byteOffset, size) : new Uint8Array(0))
      const stop = this.listen(
        { add, end, fail },
        message instanceof DirectMessage && message.untouched ? message : undefined,
      )
    })
  }

  stream(): ReadableStream<Uint8Array> {
    const { message } = this
    let stop: (() => void) | undefined
    let ended: Promise<undefined> | undefined
    let deliver: (chunk: Uint8Array | Promise<undefined>) => void
    const end = (outcome: Promise<undefined>): void => {
      ended ??= outcome
      outcome.catch(() => {})
      deliver(ended)
    }
    const pass = (chunk: Buffer): void => {
      message.pause()
      deliver(chunk)
    }
    const next = (): Promise<Uint8Array | undefined> =>
      ended ??
      new Promise((resolve) => {
        deliver = resolve
        stop ??= this.listen({
          add: pass,
          end: () => end(Promise.resolve(undefined)),
          fail: (error) => end(Promise.reject(error)),
        })
        message.resume()
      })
    // Cancelling must not destroy the socket: the answer has still to go out on it.
    return pullStream(next, () => stop?.())
  }

  /** Calls back once the response has closed, finished or not. */
  onClose(listener: () => void): void {
    const { response, message } = this
    if (response.closed || message.socket.destroyed) listener()
    else if (response.socket) response.once('close', listener)
    else {
      // A pipelined response that is still queued hears nothing of its socket.
      const { socket } = message
      const once = (): void => {
        socket.off('close', once)
        response.off('close', once)
        listener()
      }
      socket.setMaxListeners(0).on('close', once)
      response.on('close', once)
    }
  }

  /** When the response closes: whether that came before its last byte. */
  get aborted(): boolean {
    // A lost socket throws its unsent bytes away, after which the response looks finished.
    return !this.response.writableFinished || this.message.socket.destroyed
  }

  onDisconnect(listener: () => void): void {
    this.onClose(() => this.aborted && listener())
  }

  waitUntil(work: Promise<unknown>): void {
    this.server.pending++
    work.then(() => this.server.pending--)
  }
}
