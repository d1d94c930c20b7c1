import { Buffer } from 'node:buffer'
import type { ServerResponse } from 'node:http'
import type { Outgoing } from '../contracts/exchange.ts'
import { lastResort } from '../dispatch/exceptions.ts'
import type { Dispatch } from '../dispatch/exchange.ts'
import { checkCoding, claimsCoding } from '../fetch/coding.ts'
import { DRAIN_BYTES, DRAIN_MILLISECONDS } from '../http/connection.ts'
import type { HeaderRecord } from '../http/headers.ts'
import { isStream } from '../http/streams.ts'
import { UsageError } from '../http/usage-error.ts'
import { isPlain } from './coding.ts'
import { declaresBody, type NodeIncoming } from './incoming.ts'
import { type Framing, pump } from './pump.ts'
import { isLastOnConnection } from './shutdown.ts'

function areAscii(headers: HeaderRecord): boolean {
  for (const name in headers) if (/[\x80-\xff]/.test(`${headers[name]}`)) return false
  return true
}

/** Sends the headers ahead of the body, as Latin-1. By itself, Node's method would write them as UTF-8. */
function flushHeaders(response: ServerResponse): void {
  const { socket } = response
  // A pipelined response has no socket yet, and a serverless adapter's is a stand-in.
  if (!socket?.setDefaultEncoding) return void response.write('', 'latin1')
  socket.setDefaultEncoding('latin1')
  response.flushHeaders()
  socket.setDefaultEncoding('utf8')
}

/** Whether the client is still sending a body. */
const isUploading = ({ message, expecting }: NodeIncoming): boolean =>
  !message.complete && !expecting && declaresBody(message)

/**
 * Ends a response to a client that is still sending, once the rest has been read and dropped: closing a socket
 * with unread bytes resets it, and the client would lose the answer.
 */
function endAfterUpload(incoming: NodeIncoming): void {
  const { message, response } = incoming
  incoming.interrupt?.()
  let dropped = 0
  const giveUp = (): void => {
    message.off('data', drop).pause()
    response.end(() => message.socket.destroy())
  }
  const timer = setTimeout(giveUp, DRAIN_MILLISECONDS)
  const drop = (chunk: Buffer): void => {
    dropped += chunk.length
    timer.refresh()
    if (dropped > DRAIN_BYTES) giveUp()
  }
  incoming.onClose(() => clearTimeout(timer))
  message
    .on('data', drop)
    .on('end', () => response.end())
    .resume()
}

/** Closes a connection so that its response cannot look whole. What was written goes out first. */
function cutShort({ response }: NodeIncoming): void {
  const { socket } = response
  socket?.uncork()
  // HTTP/1.0 has no last chunk to withhold, so only a reset tells. A TLS socket or a pipe cannot send one.
  if (!response.chunkedEncoding && socket?.remotePort && !('encrypted' in socket)) socket.resetAndDestroy()
  response.destroy()
}

const framing: Framing = {
  start: ({ response }) => flushHeaders(response),
  end: (incoming) => (isUploading(incoming) ? endAfterUpload(incoming) : incoming.response.end()),
  cutShort,
}

/** Writes a response to its socket, and completes the request after the last byte. */
export function send(outgoing: Outgoing, exchange: Dispatch): void {
  const { status, headers, body } = outgoing
  const { state } = exchange
  const incoming = state.incoming as NodeIncoming
  const { response } = incoming
  if (status === 101 && outgoing.upgrade) {
    const slip = new UsageError('bad-return', 'This server hands over no connection. Call acceptUpgrades(app, server)')
    send(lastResort(exchange, slip), exchange)
    return
  }
  const streaming = typeof body !== 'string' && isStream(body)
  if (streaming && claimsCoding(outgoing)) {
    checkCoding(outgoing, exchange, isPlain).then((checked) => send(checked, exchange))
    return
  }
  const whole = streaming ? null : body
  const size = typeof whole === 'string' || whole instanceof Uint8Array ? Buffer.byteLength(whole) : undefined
  // Node writes the headers in the encoding of the text beside them, though theirs is Latin-1. ASCII suits both.
  const encoding = size === whole?.length ? 'latin1' : 'utf8'
  if (size !== undefined) headers['content-length'] = `${size}`
  else if (!streaming && status !== 204 && status !== 304 && !(incoming.method === 'HEAD' && headers['content-length']))
    headers['content-length'] = '0'
  // The framing is ours to choose, though an app may have copied another connection's headers.
  if (headers['transfer-encoding']) delete headers['transfer-encoding']
  const early = (!streaming || incoming.method === 'HEAD') && isUploading(incoming)
  if (
    isLastOnConnection(incoming.server, response) ||
    (early && Number(incoming.header('content-length')) > DRAIN_BYTES)
  )
    headers.connection = 'close'
  try {
    response.writeHead(outgoing.wireStatus ?? status, headers)
  } catch (error) {
    // A failed `writeHead` leaves its reason phrase behind.
    response.statusMessage = ''
    if (response.headersSent) state.breakOff(error, status, exchange)
    else send(lastResort(exchange, error), exchange)
    return
  }
  if (state.watched) incoming.onClose(() => state.complete(status, incoming.aborted, exchange))
  else state.complete(status, false, exchange)
  if (streaming && incoming.method !== 'HEAD') pump(outgoing, exchange, framing)
  else if (early) {
    // The answer is whole once written, so a client that then stops sending has aborted nothing.
    flushHeaders(response)
    response.write(whole ?? '', encoding, (error) => error || state.complete(status, false, exchange))
    endAfterUpload(incoming)
  } else {
    if (encoding === 'utf8' && !areAscii(headers)) flushHeaders(response)
    response.end(whole, encoding)
  }
}
