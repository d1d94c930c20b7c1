import { ignore } from './awaitable.ts'

// These test by shape. `instanceof` would miss undici's classes, and on Node would load them at first use.
// Parsed input holds no functions, so it cannot pass for one.
export const isStream = (value: unknown): value is ReadableStream<Uint8Array> =>
  typeof (value as ReadableStream | undefined)?.getReader === 'function'

/** Whether a value is a primitive, an array or a literal object, and so no stream, blob or response. */
export const isData = (value: unknown): boolean => {
  const type = (value as object | undefined)?.constructor
  return typeof value !== 'object' || type === Object || type === Array
}

export const isNodeStream = (
  value: unknown,
): value is { on(event: 'error', listener: () => void): unknown; destroy(): unknown } =>
  typeof (value as { pipe?: unknown } | undefined)?.pipe === 'function' && isAsyncIterable(value)

export const isResponse = (value: unknown): value is Response =>
  typeof (value as Response | undefined)?.arrayBuffer === 'function' && typeof (value as Response).status === 'number'

export const isBlob = (value: unknown): value is Blob =>
  typeof (value as Blob | undefined)?.stream === 'function' && typeof (value as Blob).size === 'number'

export const isAsyncIterable = (value: unknown): value is AsyncIterable<unknown> =>
  typeof (value as AsyncIterable<unknown> | undefined)?.[Symbol.asyncIterator] === 'function'

export const isBytes = (value: unknown): value is ArrayBuffer | ArrayBufferView =>
  ArrayBuffer.isView(value) || value instanceof ArrayBuffer

/** Text as UTF-8. Anything else stays as it is. */
export const encodeText = <T = never>(text: string | T): Uint8Array | Exclude<T, string> =>
  typeof text === 'string' ? new TextEncoder().encode(text) : (text as Exclude<T, string>)

/** A stream that asks `next` for a chunk only when its reader wants one. `undefined` ends it. */
export const pullStream = (
  next: () => Promise<Uint8Array | string | undefined>,
  cancel: (reason: unknown) => void = ignore,
): ReadableStream<Uint8Array> =>
  new ReadableStream<Uint8Array>(
    {
      async pull(controller) {
        const chunk = await next()
        if (chunk === undefined) controller.close()
        else controller.enqueue(encodeText(chunk))
      },
      cancel,
    },
    { highWaterMark: 0 },
  )

/** All the bytes of a stream, or `undefined` as soon as there are more than `limit`. */
export async function collect(stream: ReadableStream<Uint8Array>, limit: number): Promise<Uint8Array | undefined> {
  const reader = stream.getReader()
  let bytes = new Uint8Array(0)
  let size = 0
  for (let read = await reader.read(); !read.done; read = await reader.read()) {
    const end = size + read.value.length
    if (end > limit) return void reader.cancel().catch(ignore)
    // One growing buffer: a list of one-byte chunks would cost a hundred times their size.
    if (end > bytes.length) {
      const grown = new Uint8Array(Math.min(limit, Math.max(end, size * 2)))
      grown.set(bytes)
      bytes = grown
    }
    bytes.set(read.value, size)
    size = end
  }
  return bytes.subarray(0, size)
}
