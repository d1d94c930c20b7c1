import type { IncomingMessage, ServerResponse } from 'node:http'
import type { Http2ServerRequest, ServerHttp2Stream } from 'node:http2'
import { NodeIncoming } from './incoming.ts'
import type { Sink } from './message.ts'
import type { ServerState } from './shutdown.ts'

/** Gives a request the headers and the target that it would have had in HTTP/1.1, as RFC 9113 asks of a gateway. */
function translate(message: Http2ServerRequest): IncomingMessage {
  const { headers, stream } = message
  if (headers[':authority']) headers.host = headers[':authority']
  if (!stream.endAfterHeaders && !headers['content-length']) headers['transfer-encoding'] = 'chunked'
  // This parser lets raw bytes through.
  message.url = message.url.replace(/[\x80-\xff]/g, (byte) => `%${byte.charCodeAt(0).toString(16)}`)
  return message as never
}

/** A request from the compatibility API of `node:http2`, whose objects only resemble those of `node:http`. */
export class Http2Incoming extends NodeIncoming {
  readonly channel: ServerHttp2Stream
  readonly #origin: string
  readonly #address: string | undefined

  constructor(message: IncomingMessage, response: ServerResponse, server: ServerState, expecting: boolean) {
    const request = message as unknown as Http2ServerRequest
    super(translate(request), response, server, expecting)
    this.channel = request.stream
    // Node would keep a stream for ever that was reset with no error code while bytes were waiting to leave.
    this.channel.once('end', () => this.channel.closed && this.channel.destroy())
    // A closed stream no longer knows its connection.
    this.#origin = super.origin()
    this.#address = super.clientAddress()
  }

  override origin(): string {
    return this.#origin
  }

  override clientAddress(): string | undefined {
    return this.#address
  }

  override headers(): Iterable<[string, string]> {
    return [...super.headers()].filter(([name]) => name[0] !== ':')
  }

  /** Node ends the body of a stream that was reset as if it were whole. */
  protected override listen(sink: Sink): () => void {
    const left = (): void => sink.fail(new Error('The client has left'))
    if (!this.channel.aborted) return super.listen({ ...sink, end: () => (this.channel.aborted ? left() : sink.end()) })
    left()
    return () => {}
  }

  override onClose(listener: () => void): void {
    if (this.channel.destroyed) listener()
    else this.channel.once('close', listener)
  }

  override get aborted(): boolean {
    return this.channel.aborted || !!this.channel.rstCode || !this.channel.writableFinished
  }
}
