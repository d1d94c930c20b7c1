import { Buffer } from 'node:buffer'
import { validateHeaderValue } from 'node:http'
import type { Outgoing } from '../contracts/exchange.ts'
import { lastResort } from '../dispatch/exceptions.ts'
import type { Dispatch } from '../dispatch/exchange.ts'
import { checkCoding, claimsCoding } from '../fetch/coding.ts'
import { ignore } from '../http/awaitable.ts'
import { DRAIN_BYTES, DRAIN_MILLISECONDS } from '../http/connection.ts'
import { isStream } from '../http/streams.ts'
import { UsageError } from '../http/usage-error.ts'
import { isPlain } from './coding.ts'
import type { Http2Incoming } from './http2-incoming.ts'
import type { NodeIncoming } from './incoming.ts'
import { type Framing, pump } from './pump.ts'

/** RFC 9113, 8.2.2: these make a message malformed. */
const aboutConnection = /^(connection|keep-alive|proxy-connection|transfer-encoding|te|upgrade|http2-settings)$/i

/** Ends the response at once. What is left of an upload is dropped, and past a size or a time the client is told to stop. */
function end(incoming: NodeIncoming, body?: string | Uint8Array): void {
  const { message, response, channel } = incoming as Http2Incoming
  response.end(body)
  incoming.interrupt?.()
  // Node itself tells the client to stop if nothing has begun to read.
  if (message.complete || channel.readableFlowing === null) return
  const timer = setTimeout(() => channel.close(), DRAIN_MILLISECONDS)
  incoming.onClose(() => clearTimeout(timer))
  let dropped = 0
  const drop = (chunk: Buffer): void => {
    dropped += chunk.length
    if (dropped > DRAIN_BYTES) channel.close()
  }
  message.on('data', drop).resume()
}

const framing: Framing = {
  start: ignore,
  end,
  // With no error, the stream would be reset with the code for success.
  cutShort: ({ response }) => response.destroy(new Error('The response body failed')),
}

function writeHead({ response }: NodeIncoming, { status, wireStatus = status, headers }: Outgoing): void {
  if (status === 101) throw new UsageError('bad-return', 'HTTP/2 has no 101. A WebSocket must open over HTTP/1.1')
  for (const [name, value] of Object.entries(headers)) {
    if (aboutConnection.test(name)) continue
    // `node:http2` does not check values, and would take a NUL for the start of another header.
    validateHeaderValue(name, value as string)
    response.setHeader(name, value as string)
  }
  for (const name of response.getHeaderNames()) if (aboutConnection.test(name)) response.removeHeader(name)
  response.writeHead(wireStatus)
}

function write(outgoing: Outgoing, exchange: Dispatch): void {
  const { status, headers, body } = outgoing
  const { state } = exchange
  const incoming = state.incoming as Http2Incoming
  const { response } = incoming
  const streaming = isStream(body)
  try {
    if (!streaming && body !== null) headers['content-length'] = `${Buffer.byteLength(body)}`
    else if (!streaming && incoming.method !== 'HEAD') delete headers['content-length']
    writeHead(incoming, outgoing)
  } catch (error) {
    if (response.headersSent) state.breakOff(error, status, exchange)
    else {
      // The headers that were refused stay set, and would fail the next answer too.
      for (const name of response.getHeaderNames()) response.removeHeader(name)
      write(lastResort(exchange, error), exchange)
    }
    return
  }
  if (state.watched) incoming.onClose(() => state.complete(status, incoming.aborted, exchange))
  else state.complete(status, false, exchange)
  if (incoming.method === 'HEAD' || body === null) end(incoming)
  else if (streaming) pump(outgoing, exchange, framing)
  else end(incoming, body)
}

/** Writes a response to its HTTP/2 stream, and completes the request after the last byte. */
export function sendHttp2(outgoing: Outgoing, exchange: Dispatch): void {
  const { channel } = exchange.incoming as Http2Incoming
  if (channel.destroyed || channel.closed) exchange.state.complete(outgoing.status, true, exchange)
  else if (claimsCoding(outgoing))
    checkCoding(outgoing, exchange, isPlain).then((checked) => sendHttp2(checked, exchange))
  else write(outgoing, exchange)
}
