import type { Exchange, Outgoing } from '../contracts/exchange.ts'
import type { ReturnHandler } from '../contracts/rendering.ts'
import type { Result } from '../contracts/result.ts'
import type { HeaderRecord } from '../http/headers.ts'
import { isAsyncIterable, isBlob, isData, isResponse, isStream, pullStream } from '../http/streams.ts'
import { declaredType } from './body.ts'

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

const responseHandler: ReturnHandler<Response> = { supports: isResponse, handle: fromResponse }

const streamed = (body: Outgoing['body'], fallback: string, exchange: Exchange, result: Result): Outgoing => ({
  status: result.status ?? 200,
  headers: { 'content-type': declaredType(exchange, result) ?? (fallback || 'application/octet-stream') },
  body,
})

const streamHandler: ReturnHandler<ReadableStream<Uint8Array>> = {
  supports: isStream,
  handle: (stream, exchange, result) => streamed(stream, '', exchange, result),
}

const blobHandler: ReturnHandler<Blob> = {
  supports: isBlob,
  handle(blob, exchange, result) {
    const outgoing = streamed(blob.stream(), blob.type, exchange, result)
    outgoing.headers['content-length'] = `${blob.size}`
    return outgoing
  },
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

/** One JSON value a line. Chunks of bytes, as from a Node stream, are sent as they are. */
const iterableHandler: ReturnHandler<AsyncIterable<unknown>> = {
  supports: isAsyncIterable,
  async handle(items, exchange, result) {
    const iterator = iterate(items, exchange)
    // The headers wait for the first item, so that an early throw still gets its real status.
    let first: IteratorResult<unknown> | undefined = await new Promise((resolve, reject) => {
      const { signal } = exchange
      signal.throwIfAborted()
      signal.addEventListener('abort', () => reject(signal.reason))
      iterator.next().then(resolve, reject)
    })
    const type = first?.value instanceof Uint8Array ? '' : 'application/x-ndjson'
    const lines = pullStream(async () => {
      const { done, value } = first ?? (await iterator.next())
      first = undefined
      return done ? undefined : value instanceof Uint8Array ? value : `${JSON.stringify(value) ?? null}\n`
    })
    return streamed(lines, type, exchange, result)
  },
}

const handlers: readonly ReturnHandler[] = [responseHandler, streamHandler, blobHandler, iterableHandler]

/** It comes after the app's own. What none takes is a body for the converters. */
export const builtInHandler = (value: unknown): ReturnHandler | undefined =>
  isData(value) && !isAsyncIterable(value) ? undefined : handlers.find((each) => each.supports(value))
