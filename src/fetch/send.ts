import type { Handover, Outgoing } from '../contracts/exchange.ts'
import { lastResort } from '../dispatch/exceptions.ts'
import type { Dispatch } from '../dispatch/exchange.ts'
import { type Awaitable, ignore, orElse } from '../http/awaitable.ts'
import type { HeaderRecord } from '../http/headers.ts'
import { encodeText, isStream, pullStream } from '../http/streams.ts'
import { UsageError } from '../http/usage-error.ts'
import { checkCoding, claimsCoding } from './coding.ts'
import type { FetchIncoming } from './incoming.ts'

/** workerd's only way to send a stream under a Content-Length. */
declare const FixedLengthStream: (new (length: number) => TransformStream<Uint8Array, Uint8Array>) | undefined

function complete(exchange: Dispatch, status: number, aborted: boolean): void {
  const incoming = exchange.incoming as FetchIncoming
  exchange.state.complete(status, aborted, exchange)
  incoming.release()
}

/** Passes a body on at its reader's pace, and completes the request when it ends, fails or is cancelled. */
function watch(body: ReadableStream<Uint8Array>, { status, headers }: Outgoing, exchange: Dispatch): ReadableStream {
  const { state } = exchange
  const incoming = state.incoming as FetchIncoming
  const reader = body.getReader()
  // NaN where there is none, which no comparison meets.
  const length = Number(headers['content-length'])
  let left = length
  const abandon = (reason?: unknown): void => {
    complete(exchange, status, true)
    state.inContext(() => reader.cancel(reason).catch(ignore))
  }
  const next = async (): Promise<Uint8Array | undefined> => {
    try {
      const { done, value } = await state.inContext(() => reader.read())
      // An abandoned body must not look complete.
      if (state.completion?.aborted) throw state.signal.reason
      const chunk = encodeText(value)
      left -= chunk?.length ?? 0
      if (done ? left > 0 : left < 0 || !(chunk instanceof Uint8Array))
        throw new UsageError('bad-return', 'A stream must give bytes or text, to match its Content-Length')
      if (done) complete(exchange, status, false)
      // A runtime may stop reading at the declared length, so the end is looked for before the last byte leaves.
      else if (left === 0) await next()
      return chunk
    } catch (error) {
      state.breakOff(error, status, exchange)
      abandon(error)
      throw new Error('The response body failed')
    }
  }
  incoming.hold(0)
  incoming.onDisconnect(abandon)
  const watched = pullStream(next, abandon)
  if (!(length >= 0) || typeof FixedLengthStream === 'undefined') return watched
  return watched.pipeThrough(new FixedLengthStream(length))
}

const jsonInits: Response[] = []

/** Most answers have just this one header. As options, a runtime copies an empty Response faster than it reads an object. */
function plainInit(status: number, headers: HeaderRecord): Response | undefined {
  for (const name in headers) if (name !== 'content-type') return undefined
  if (headers['content-type'] !== 'application/json') return undefined
  jsonInits[status] ??= new Response(null, { status, headers } as ResponseInit)
  return jsonInits[status]
}

function toResponse(
  { status, wireStatus = status, headers, source, body }: Outgoing,
  sent: Outgoing['body'],
): Response {
  const lines = (): string[][] =>
    Object.entries(headers).flatMap(([name, value]) => [value].flat().map((line) => [name, line]))
  const coding = headers['content-encoding']
  // workerd compresses a body to match this header unless told not to. What an app's own Response was told
  // cannot be read, only inherited.
  if (coding && source?.body === body && source.status === wireStatus) {
    const heir = new Response(sent, source)
    for (const [name] of source.headers) heir.headers.delete(name)
    for (const line of lines()) heir.headers.append(...(line as [string, string]))
    return heir
  }
  const init = plainInit(wireStatus, headers) ?? {
    status: wireStatus,
    headers: headers['set-cookie'] ? lines() : headers,
    encodeBody: coding && 'manual',
  }
  return new Response(sent, init as ResponseInit)
}

function handOver({ upgrade, headers }: Outgoing, exchange: Dispatch): Awaitable<Response> {
  const incoming = exchange.incoming as FetchIncoming
  const end: Handover['end'] = (aborted, failure) => {
    if (failure) exchange.state.breakOff(failure.error, 101, exchange)
    complete(exchange, 101, aborted)
  }
  incoming.upgraded = true
  return orElse(
    () => upgrade?.({ host: [incoming.request, ...incoming.context], headers, end }) as Awaitable<Response>,
    (error) => send(lastResort(exchange, error), exchange),
  )
}

/** Makes the `Response` for an outgoing response, and completes the request once its body has been taken. */
export function send(outgoing: Outgoing, exchange: Dispatch): Awaitable<Response> {
  const { status, headers, body, source, upgrade } = outgoing
  const { state } = exchange
  const incoming = state.incoming as FetchIncoming
  let response: Response
  try {
    if (status === 101 && upgrade) return handOver(outgoing, exchange)
    // workerd makes a body match its Content-Encoding by itself.
    if (claimsCoding(outgoing) && typeof FixedLengthStream === 'undefined')
      return checkCoding(outgoing, exchange).then((checked) => send(checked, exchange))
    if (status === 101 && source) response = source
    else if (incoming.method === 'HEAD') {
      if (body !== null && !isStream(body)) headers['content-length'] = `${encodeText(body).length}`
      // Deno would label a HEAD without a body as empty, though its length is unknown.
      response = toResponse(outgoing, body && !headers['content-length'] ? pullStream(async () => undefined) : null)
    } else if (isStream(body)) {
      // The headers are tried first: once watched, the body is locked and can no longer be released.
      toResponse(outgoing, null)
      return toResponse(outgoing, watch(body, outgoing, exchange))
    } else response = toResponse(outgoing, body)
  } catch (error) {
    return send(lastResort(exchange, error), exchange)
  }
  complete(exchange, status, state.watched && incoming.request.signal.aborted)
  return incoming.drain()?.then(() => response) ?? response
}
