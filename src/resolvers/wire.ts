import type { Exchange, RawRequest } from '../contracts/exchange.ts'
import type { UploadStep } from '../contracts/resolver.ts'
import type { Awaitable } from '../http/awaitable.ts'
import { problem } from '../http/http-error.ts'
import { overLimit } from '../http/limits.ts'
import { isMultipart } from '../http/media-type.ts'
import { collect, pullStream } from '../http/streams.ts'
import { UsageError } from '../http/usage-error.ts'

const consumed = (): UsageError =>
  new UsageError('body-consumed', "rawBody('stream') cannot share the body with another reader")

const refuse = (): Promise<never> => Promise.reject(consumed())

const cutShort = (cause: unknown): Promise<never> =>
  Promise.reject(cause instanceof UsageError ? cause : problem(400, 'The body was cut short.', { cause }))

export const sizeLimit = (exchange: Exchange): 'body' | 'multipart' =>
  isMultipart(exchange.incoming.header('content-type')) ? 'multipart' : 'body'

type Whole = Uint8Array | ArrayBuffer | undefined

const onBun = /* @__PURE__ */ Object.hasOwn(globalThis, 'Bun')

function streamOf(incoming: RawRequest): ReadableStream<Uint8Array> {
  if (incoming.stream) return incoming.stream()
  const reader = incoming.request?.body?.getReader()
  // Cancelling would leave the adapter nothing to drain.
  return pullStream(
    async () => (await reader?.read())?.value,
    () => reader?.releaseLock(),
  )
}

/** Reads the headers that are needed once the body is in. After the wait, workerd's copy has left the CPU's cache. */
function readAhead(headers: Headers): RawRequest['readAhead'] {
  const type = headers.get('content-type')
  const coding = headers.get('content-encoding')
  const accept = headers.get('accept')
  const get = (name: string): string | null => {
    if (name === 'content-type') return type
    if (name === 'content-encoding') return coding
    return name === 'accept' ? accept : headers.get(name)
  }
  return { get }
}

/** It may give `undefined` for a body that is past `limit`. */
function readUpTo(limit: number, length: number, incoming: RawRequest): Promise<Whole> {
  if (length > limit) return Promise.resolve(undefined)
  if (incoming.read) return incoming.read(limit)
  const { request } = incoming
  // The runtime holds a body to its declared length.
  if (!(request && length >= 0) || incoming.header('transfer-encoding')) return collect(streamOf(incoming), limit)
  // Each is the cheaper where it is used. `text()` is cheaper still, but turns invalid bytes into U+FFFD without a word.
  if (onBun) return (request as Request & Pick<Blob, 'bytes'>).bytes()
  incoming.readAhead = readAhead(request.headers)
  return request.arrayBuffer()
}

/** Up to this size, a body can be expected within the runtime's own idle timeout. Bun's cuts even a steady trickle. */
const BRIEF_BYTES = 4096

/** Starts to read the body, unless it has been taken already. If it is `awaited` alone, nothing else holds the request. */
function receive(exchange: Exchange, awaited = false): Promise<Whole> | undefined {
  const { incoming, limits } = exchange
  if (incoming.taken) return undefined
  const length = Number(incoming.header('content-length'))
  // A body that fits both limits needs no look at its type.
  const name = length <= limits.body && length <= limits.multipart ? 'body' : sizeLimit(exchange)
  if (awaited && !(length <= BRIEF_BYTES)) incoming.allowSilence?.()
  const arrival = readUpTo(limits[name], length, incoming)
  let bytes: Uint8Array | undefined
  const keep = (whole: Whole): Uint8Array => {
    if (!whole || whole.byteLength > limits[name]) throw overLimit(name, limits)
    bytes ??= 'length' in whole ? whole : new Uint8Array(whole)
    return bytes
  }
  // Not assigned as a literal: V8 would put it in the old heap, where it keeps the whole request from a quick collection.
  const take: RawRequest['taken'] = (whole) => bytes ?? (whole ? keep(whole) : arrival.then(keep, cutShort))
  incoming.taken = take
  return arrival
}

/** The body as it arrived, read once and kept. It fails with a 413 past the limit. */
export function wireBytes(exchange: Exchange): Awaitable<Uint8Array> {
  receive(exchange)
  return exchange.incoming.taken?.() as Awaitable<Uint8Array>
}

/** After this, `wireBytes` needs no promise. */
export const upload: UploadStep = {
  name: '',
  binds: false,
  call: (exchange) => receive(exchange, true),
  settle: ({ incoming }, whole) => void (whole && incoming.taken?.(whole as Whole)),
}

/** The body as it arrives, with no limit. Nothing else can read it afterwards. */
export function wireStream(exchange: Exchange): ReadableStream<Uint8Array> {
  const { incoming } = exchange
  if (incoming.taken) throw consumed()
  incoming.taken = refuse
  const reader = streamOf(incoming).getReader()
  return pullStream(
    () => reader.read().then(({ value }) => value, cutShort),
    (reason) => reader.cancel(reason),
  )
}
