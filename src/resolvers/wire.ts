import type { Exchange } from '../contracts/exchange.ts'
import type { Awaitable } from '../http/awaitable.ts'
import { problem } from '../http/http-error.ts'
import { overLimit } from '../http/limits.ts'
import { isMultipart } from '../http/media-type.ts'
import { pullStream } from '../http/streams.ts'
import { UsageError } from '../http/usage-error.ts'

const consumed = (): UsageError =>
  new UsageError('body-consumed', "rawBody('stream') cannot share the body with another reader")

const refuse = (): Promise<never> => Promise.reject(consumed())

const cutShort = (cause: unknown): Promise<never> =>
  Promise.reject(cause instanceof UsageError ? cause : problem(400, 'The body was cut short.', { cause }))

export const sizeLimit = (exchange: Exchange): 'body' | 'multipart' =>
  isMultipart(exchange.header('content-type')) ? 'multipart' : 'body'

function receive(exchange: Exchange): Promise<Uint8Array> {
  const { incoming, limits } = exchange
  const length = Number(incoming.header('content-length'))
  // A body that fits both limits needs no look at its type.
  const name = length <= limits.body && length <= limits.multipart ? 'body' : sizeLimit(exchange)
  const keep = (whole: Uint8Array | ArrayBuffer | undefined): Uint8Array => {
    if (!whole || whole.byteLength > limits[name]) throw overLimit(name, limits)
    return 'length' in whole ? whole : new Uint8Array(whole)
  }
  const arrival = (length > limits[name] ? Promise.resolve(undefined) : incoming.read(limits[name])).then(
    keep,
    cutShort,
  )
  // Not assigned as a literal: V8 would put it in the old heap, where it keeps the whole request from a quick collection.
  const taken = (): Promise<Uint8Array> => arrival
  incoming.taken = taken
  return arrival
}

/** The body as it arrived, read once and kept. It fails with a 413 past the limit. */
export const wireBytes = (exchange: Exchange): Awaitable<Uint8Array> => exchange.incoming.taken?.() ?? receive(exchange)

/** The body as it arrives, with no limit. Nothing else can read it afterwards. */
export function wireStream(exchange: Exchange): ReadableStream<Uint8Array> {
  if (exchange.incoming.taken) throw consumed()
  exchange.incoming.taken = refuse
  const reader = exchange.incoming.stream().getReader()
  return pullStream(
    () => reader.read().then(({ value }) => value, cutShort),
    (reason) => reader.cancel(reason),
  )
}
