import { Buffer } from 'node:buffer'
import type { Outgoing } from '../contracts/exchange.ts'
import type { Dispatch } from '../dispatch/exchange.ts'
import { ignore } from '../http/awaitable.ts'
import { UsageError } from '../http/usage-error.ts'
import type { NodeIncoming } from './incoming.ts'

/** How a version of HTTP opens and closes a streamed body. */
export interface Framing {
  start(incoming: NodeIncoming): void
  end(incoming: NodeIncoming): void
  /** Closes it so that it cannot look whole. */
  cutShort(incoming: NodeIncoming): void
}

const wrongLength = (amount: 'more' | 'less'): UsageError =>
  new UsageError('bad-return', `A stream gave ${amount} than its Content-Length`)

async function expectEnd(reader: ReadableStreamDefaultReader<Uint8Array>): Promise<void> {
  for (let read = await reader.read(); !read.done; read = await reader.read())
    if (read.value.length) throw wrongLength('more')
}

/** Writes a streamed body at the client's pace, until it ends, fails or is no longer wanted. */
export async function pump({ status, headers, body }: Outgoing, exchange: Dispatch, framing: Framing): Promise<void> {
  const incoming = exchange.state.incoming as NodeIncoming
  const { response, server } = incoming
  let wake = ignore
  let open = true
  try {
    const reader = (body as ReadableStream<Uint8Array>).getReader()
    const stop = (): void => {
      open = false
      server.eventStreams.delete(shutDown)
      exchange.state.inContext(() => reader.cancel().catch(ignore))
      wake()
    }
    // An event stream never ends by itself, so a shutdown ends it. Its client will reconnect elsewhere.
    const shutDown = (): void => {
      exchange.abort()
      stop()
    }
    if (`${headers['content-type']}`.startsWith('text/event-stream')) {
      if (server.closing) shutDown()
      else server.eventStreams.add(shutDown)
    }
    incoming.onClose(stop)
    response.on('drain', () => wake())
    framing.start(incoming)
    // NaN where there is none, which no comparison meets.
    let left = Number(headers['content-length'])
    const next = () => exchange.state.inContext(() => reader.read())
    for (let read = await next(); open && !read.done; read = await next()) {
      left -= Buffer.byteLength(read.value)
      if (left < 0) throw wrongLength('more')
      // A client may leave once it has the declared length, so the end is looked for before the last byte leaves.
      if (left === 0) await expectEnd(reader)
      if (!response.write(read.value) && left !== 0) await new Promise<void>((resolve) => (wake = resolve))
    }
    if (open && left > 0) throw wrongLength('less')
    if (!response.destroyed) framing.end(incoming)
  } catch (error) {
    exchange.state.breakOff(error, status, exchange)
    framing.cutShort(incoming)
  }
}
