import { converter } from '../contracts/converter.ts'
import type { Exchange, Outgoing } from '../contracts/exchange.ts'
import type { ReturnHandler } from '../contracts/rendering.ts'
import type { Result } from '../contracts/result.ts'
import type { HeaderRecord } from '../http/headers.ts'
import { essence, parseAccept } from '../http/media-type.ts'
import { isAsyncIterable, isBlob, isData, isResponse, isStream, pullStream } from '../http/streams.ts'
import { toJson } from '../http/unawaited.ts'
import { declaredType, noWriter } from './body.ts'
import { bestOffer, labelOf } from './negotiate.ts'

export function fromResponse(response: Response): Outgoing {
  // A copy, as the headers of a fetched, cached or redirecting response cannot be changed.
  const headers: HeaderRecord = Object.fromEntries(response.headers)
  if (headers['set-cookie']) headers['set-cookie'] = response.headers.getSetCookie()
  if (response.url) {
    // It came from `fetch`: these describe that connection, and a compression that has been undone.
    const decoded = /^((x-)?gzip|deflate|br|[ ,])+$/i.test(`${headers['content-encoding']}`)
    for (const name of [
      'connection',
      'keep-alive',
      'transfer-encoding',
      ...(decoded ? ['content-encoding', 'content-length'] : []),
    ]) {
      delete headers[name]
    }
  }
  return { status: response.status, headers, body: response.body, source: response }
}

const streamed = (body: Outgoing['body'], exchange: Exchange, result: Result, fallback?: string): Outgoing => ({
  status: result.status ?? 200,
  headers: { 'content-type': declaredType(exchange, result) ?? (fallback || 'application/octet-stream') },
  body,
})

function sendBlob(blob: Blob, exchange: Exchange, result: Result): Outgoing {
  const outgoing = streamed(blob.stream(), exchange, result, blob.type)
  outgoing.headers['content-length'] = `${blob.size}`
  return outgoing
}

/**
 * Steps through an iterable on a request's behalf, and ends it with the request. A generator that is
 * waiting only ends at its next `yield`, so nothing waits for that; it can watch the signal.
 */
export function iterate<T>(items: AsyncIterable<T>, exchange: Exchange): AsyncIterator<T> {
  const iterator = items[Symbol.asyncIterator]()
  exchange.onComplete(() => exchange.waitUntil(Promise.resolve(iterator.return?.())))
  return iterator
}

const NDJSON = 'application/x-ndjson'

/**
 * One JSON value a line, unless a converter streams the type that is declared or asked for. Chunks of bytes, as from
 * a Node stream, are sent as they are, and so is text under a declared type that is not JSON.
 */
async function sendItems(items: AsyncIterable<unknown>, exchange: Exchange, result: Result): Promise<Outgoing> {
  const iterator = iterate(items, exchange)
  // The headers wait for the first item, so that an early throw still gets its real status.
  const first: IteratorResult<unknown> = await new Promise((resolve, reject) => {
    const { signal } = exchange
    signal.throwIfAborted()
    signal.addEventListener('abort', () => reject(signal.reason))
    iterator.next().then(resolve, reject)
  })
  async function* all(): AsyncGenerator<unknown> {
    for (let step = first; !step.done; step = await iterator.next()) yield step.value
  }
  const streamers = exchange.extensions(converter).filter(({ stream }) => stream)
  const offers = [NDJSON, ...streamers.flatMap(({ types }) => types)]
  const declared = declaredType(exchange, result, first)
  const type = declared ?? bestOffer(offers, parseAccept(exchange.header('accept'))) ?? NDJSON
  const bytes = first.value instanceof Uint8Array
  const written = bytes || (typeof first.value === 'string' && declared && !declared.includes('json'))
  const converted =
    !written && streamers.find(({ types }) => types.includes(essence(type)))?.stream?.(all(), type, exchange.route)
  if (!(written || converted || first.done || type.includes('json'))) exchange.report(noWriter(type))
  const chunks = iterate(converted || all(), exchange)
  const body = pullStream(async () => {
    const { done, value } = await chunks.next()
    const isChunk = value instanceof Uint8Array || (typeof value === 'string' && (written || converted))
    return done ? undefined : isChunk ? value : `${toJson(value) ?? null}\n`
  })
  const headers: HeaderRecord = { 'content-type': bytes ? (declared ?? 'application/octet-stream') : labelOf(type) }
  if (declared ? exchange.produces?.[1] : offers[1]) headers.vary = 'Accept'
  return { status: result.status ?? 200, headers, body }
}

const handlers: readonly ReturnHandler[] = [
  { supports: isResponse, handle: fromResponse },
  { supports: isStream, handle: streamed },
  { supports: isBlob, handle: sendBlob },
  { supports: isAsyncIterable, handle: sendItems },
]

/** It comes after the app's own. What none takes is a body for the converters. */
export const builtInHandler = (value: unknown): ReturnHandler | undefined =>
  isData(value) && !isAsyncIterable(value) ? undefined : handlers.find((each) => each.supports(value))
