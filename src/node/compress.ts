import { pipeline, type Transform } from 'node:stream'
import { promisify } from 'node:util'
import { brotliCompress, constants, createBrotliCompress, createGzip, gzip } from 'node:zlib'
import Negotiator from 'negotiator'
import { ignore } from '../http/awaitable.ts'
import { mergeHeaders } from '../http/headers.ts'
import { essence } from '../http/media-type.ts'
import { checkOptions, pathOptions } from '../http/options.ts'
import { isStream, pullStream } from '../http/streams.ts'
import {
  type Exchange,
  type Extension,
  filter,
  type Outgoing,
  type PathSelection,
  preconditions,
  UsageError,
} from '../index.ts'

/** The argument of `compress`. */
export interface CompressOptions extends PathSelection {
  /** The fewest bytes worth compressing. Default 1,024. */
  threshold?: number
  /** Which media types to compress. By default text, JSON, XML, SVG, WebAssembly and uncompressed fonts. */
  types?(type: string): boolean
}

interface Coding {
  whole(body: string | Uint8Array): Promise<Uint8Array>
  /** It flushes after every chunk, so nothing waits for bytes that are yet to be made. */
  stream(): Transform
}

// Brotli's default, 11, is meant for files compressed ahead of time.
const brotliParameters = (): Record<number, number> => ({ [constants.BROTLI_PARAM_QUALITY]: 4 })

const codings: Record<string, Coding> = {
  br: {
    whole: (body) => promisify(brotliCompress)(body, { params: brotliParameters() }),
    stream: () => createBrotliCompress({ params: brotliParameters(), flush: constants.BROTLI_OPERATION_FLUSH }),
  },
  gzip: {
    whole: (body) => promisify(gzip)(body),
    stream: () => createGzip({ flush: constants.Z_SYNC_FLUSH }),
  },
}

const isText = (type: string): boolean =>
  /^text\/|[/+](json|xml|yaml)$|^application\/(x-ndjson|javascript|wasm)$|^font\/[ot]tf$/.test(type)

function chooseCoding(exchange: Exchange): string | undefined {
  const offers = ['br', 'gzip', 'identity']
  const negotiator = new Negotiator({ headers: { 'accept-encoding': exchange.header('accept-encoding') } })
  // The published types lack the second argument, which lets our order break a tie.
  return (negotiator.encoding as (offers: string[], options: object) => string | undefined)(offers, {
    preferred: offers,
  })
}

function compressStream(body: ReadableStream<Uint8Array>, coding: Coding): ReadableStream<Uint8Array> {
  const reader = body.getReader()
  async function* chunks(): AsyncGenerator<Uint8Array> {
    for (let read = await reader.read(); !read.done; read = await reader.read()) yield read.value
  }
  // Made at the first read, so that HEAD costs nothing. A failure reaches the reader through the iterator.
  let compressor: Transform | undefined
  let output: AsyncIterator<Uint8Array> | undefined
  return pullStream(
    async () => {
      compressor ??= pipeline(chunks(), coding.stream(), ignore)
      output ??= compressor[Symbol.asyncIterator]()
      return (await output.next()).value
    },
    (reason) => {
      compressor?.destroy()
      reader.cancel(reason).catch(ignore)
    },
  )
}

/** Compression makes an ETag weak, and `If-Match` takes no weak one: every guarded write would be a 412. */
const guardsWrites = ({ route, routes }: Exchange): boolean =>
  routes.some(
    ({ path, method, resolvers }) => path === route?.path && method !== 'GET' && resolvers.includes(preconditions),
  )

function sizeOf({ body, headers }: Outgoing): number {
  if (typeof body === 'string') return Buffer.byteLength(body)
  return body instanceof Uint8Array ? body.length : Number(headers['content-length'] ?? Infinity)
}

function encode(outgoing: Outgoing, exchange: Exchange, threshold: number): Promise<void> | undefined {
  const { status, headers, body } = outgoing
  const strong = headers.etag?.toString().startsWith('"')
  if (sizeOf(outgoing) < threshold && status !== 206) return undefined
  if (strong && guardsWrites(exchange)) return undefined
  mergeHeaders(headers, { vary: 'Accept-Encoding' })
  // A 304 names the version that the client holds.
  if (status === 304 && strong && exchange.header('if-none-match')?.includes(`W/${headers.etag}`))
    headers.etag = `W/${headers.etag}`
  // A range counts the bytes of the uncompressed file.
  if (body === null || status === 206 || status === 304) return undefined
  const name = chooseCoding(exchange) ?? ''
  const coding = codings[name]
  if (!coding) return undefined

  headers['content-encoding'] = name
  if (strong) headers.etag = `W/${headers.etag}`
  delete headers['content-length']
  delete headers['accept-ranges']
  if (!isStream(body)) return coding.whole(body).then((bytes) => void Object.assign(outgoing, { body: bytes }))
  outgoing.body = compressStream(body, coding)
  return undefined
}

/**
 * Compresses responses with Brotli or gzip. Each chunk of a stream leaves at once, and event streams are left alone.
 * @example
 * createApp({ controllers, use: [compress()] })
 */
export function compress(options: CompressOptions = {}): Extension {
  checkOptions('compress()', options, 'threshold', 'types', ...pathOptions)
  const { threshold = 1024, types = isText, include, exclude } = options
  if (!(threshold >= 0) || typeof types !== 'function') {
    throw new UsageError(
      'bad-option',
      'compress() takes { threshold: bytes, types: (type) => boolean, include, exclude }',
    )
  }
  const isEligible = ({ status, headers }: Outgoing): boolean => {
    const type = essence(`${headers['content-type'] ?? ''}`)
    const untouchable = headers['content-encoding'] || /\bno-transform\b/i.test(`${headers['cache-control']}`)
    // An idle event stream would hold a compressor's memory for hours.
    return !untouchable && status !== 204 && status !== 205 && type !== 'text/event-stream' && types(type)
  }
  return filter({
    include,
    exclude,
    // At the last moment, so that other filters see the plain body whatever their order.
    before: (exchange) =>
      exchange.beforeSend((outgoing) => (isEligible(outgoing) ? encode(outgoing, exchange, threshold) : undefined)),
  })
}
