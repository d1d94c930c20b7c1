import { IncomingMessage } from 'node:http'

/** Takes a body chunk by chunk. */
export interface Sink {
  add(chunk: Buffer): void
  end(): void
  fail(error: Error): void
}

/**
 * A request whose body can go from the parser straight to a sink. Flowing through the stream, and winding it
 * down, costs a small POST more than all the rest of its dispatch.
 */
export class DirectMessage extends IncomingMessage {
  sink: Sink | undefined = undefined
  /** The client waits for `100 Continue`. */
  expecting = false
  /** What `optimizeEmptyRequests` uses, from Node 24.12, to retire a stream that has nothing to give. */
  declare _dumpAndCloseReadable?: () => void

  /** Nothing has reached the stream yet, and nobody is listening to it. */
  get untouched(): boolean {
    return !this.complete && !this.destroyed && this.readableLength === 0 && this.readableFlowing === null
  }

  override push(chunk: Buffer | null): boolean {
    const { sink } = this
    if (!sink) return super.push(chunk)
    if (chunk) {
      sink.add(chunk)
      return true
    }
    this.sink = undefined
    if (this._dumpAndCloseReadable) this._dumpAndCloseReadable()
    else super.push(null)
    sink.end()
    return false
  }

  override _destroy(error: Error | null, done: (error?: Error | null) => void): void {
    this.sink?.fail(error ?? new Error('The client has left'))
    super._destroy(error, done)
  }
}
