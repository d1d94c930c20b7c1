import { parse as parseContentType } from 'content-type'
import type { Exchange } from '../contracts/exchange.ts'
import { resolver } from '../contracts/resolver.ts'
import type { Awaitable } from '../http/awaitable.ts'
import { problem } from '../http/http-error.ts'
import { overLimit } from '../http/limits.ts'
import { essence } from '../http/media-type.ts'
import { collect, pullStream } from '../http/streams.ts'
import { reserve } from './inflation.ts'
import { sizeLimit, wireBytes } from './wire.ts'

/** The request's media type, with its parameters. It is `''` if there is none. */
export function contentType(exchange: Exchange): { type: string; parameters: Record<string, string | undefined> } {
  const header = exchange.incoming.header('content-type') ?? ''
  return header.includes(';') ? parseContentType(header) : { type: essence(header), parameters: {} }
}

/** The compression that the body came in, if any. */
export function contentCoding(exchange: Exchange): 'gzip' | 'deflate' | undefined {
  const coding = exchange.incoming.header('content-encoding')?.trim().toLowerCase()
  if (!coding || coding === 'identity') return undefined
  if (coding === 'gzip' || coding === 'x-gzip') return 'gzip'
  if (coding === 'deflate') return coding
  throw problem(415, `Content-Encoding "${coding.slice(0, 40)}" is not supported.`, {
    headers: { 'accept-encoding': 'gzip, deflate' },
  })
}

export function decompress(stream: ReadableStream<Uint8Array>, coding: 'gzip' | 'deflate'): ReadableStream<Uint8Array> {
  const reader = stream.pipeThrough<Uint8Array>(new DecompressionStream(coding) as TransformStream).getReader()
  return pullStream(
    () =>
      reader.read().then(
        ({ value }) => value,
        (cause) => Promise.reject(problem(400, `The body is not valid ${coding}, or was cut short.`, { cause })),
      ),
    (reason) => reader.cancel(reason),
  )
}

/** Some runtimes inflate all of a chunk at once, to a thousand times its size. */
function inPieces(bytes: Uint8Array): ReadableStream<Uint8Array> {
  let end = 0
  return pullStream(async () => {
    end += 4096
    return end - 4096 < bytes.length ? bytes.subarray(end - 4096, end) : undefined
  })
}

const decompressed = /* @__PURE__ */ resolver({ name: 'decompressed body', stable: true }, async (exchange) => {
  const bytes = await wireBytes(exchange)
  const coding = bytes.length ? contentCoding(exchange) : undefined
  if (!coding) return bytes
  const limit = sizeLimit(exchange)
  const most = exchange.limits[limit]
  const inflate = (size: number): Promise<Uint8Array | undefined> => collect(decompress(inPieces(bytes), coding), size)
  // So much costs about what sending it did, and needs no turn.
  const modest = Math.min(most, bytes.length * 4 + (64 << 10))
  let whole = await inflate(modest)
  if (!whole && modest < most) {
    const room = await reserve(most, exchange)
    whole = await inflate(most)
    room.bytes = whole?.buffer.byteLength ?? 0
  }
  return whole ?? overLimit(limit, exchange.limits)
})

/** The body's bytes with any Content-Encoding undone. The limit applies before and after. */
export const content = (exchange: Exchange): Awaitable<Uint8Array> =>
  exchange.incoming.header('content-encoding') ? exchange.resolve(decompressed) : wireBytes(exchange)
