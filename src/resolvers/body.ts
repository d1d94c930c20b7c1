import { failuresOf, readsType } from '../binding/document.ts'
import { prepareBody } from '../binding/prepare.ts'
import { isLong, present } from '../binding/present.ts'
import { shapeOf } from '../binding/shape.ts'
import { Located, Textual } from '../binding/tree.ts'
import { binder, findings } from '../binding/validate.ts'
import { BindingError } from '../contracts/binding-error.ts'
import { type Converter, converter } from '../contracts/converter.ts'
import type { Exchange } from '../contracts/exchange.ts'
import type { BodyAdvice } from '../contracts/rendering.ts'
import { checkSchema, type Input, type Resolver, type Schema } from '../contracts/resolver.ts'
import { unlessAnswer } from '../contracts/result.ts'
import { andThen, fold, isPromise } from '../http/awaitable.ts'
import { decodeText } from '../http/charset.ts'
import { HttpError } from '../http/http-error.ts'
import { parseJson } from '../http/json.ts'
import type { Limits } from '../http/limits.ts'
import { unsupportedType } from '../http/media-type.ts'
import { UsageError } from '../http/usage-error.ts'
import { adviceFor } from '../results/advice.ts'
import { jsonTypes } from '../results/default-converters.ts'
import { content, contentCoding, contentType, decompress } from './content.ts'
import type { Bound } from './fields.ts'
import { wireStream } from './wire.ts'

const textReader: Converter = { types: ['text/plain'], read: (payload) => payload.text() }
const defaultReaders: readonly Converter[] = [
  textReader,
  { types: jsonTypes, read: (payload) => parseJson(payload.text(), payload.limits) },
]

function readerFor(type: string, schema: Schema, own: readonly Converter[]): Converter {
  // Plain text cannot fill an object: JSON under the wrong type is a 415, not a list of missing fields.
  const usable = (each: Converter): boolean =>
    !!each.read && (each !== textReader || shapeOf(schema).def.type === 'string')
  const reads = (each: Converter): boolean => usable(each) && readsType(each, type)
  const found = own.find(reads) ?? defaultReaders.find(reads)
  if (found) return found
  throw unsupportedType([...defaultReaders, ...own].filter(usable).flatMap(({ types }) => types))
}

/** How one scope reads one Content-Type. A route's clients mostly send the same one, so the last is remembered. */
interface Format {
  header: string | undefined
  own: readonly Converter[]
  type: string
  charset: string | undefined
  reader: Converter
  /** The outermost scope's first. */
  advice: readonly BodyAdvice[]
}

function formatOf(exchange: Exchange, schema: Schema, last: Format | undefined): Format {
  const header = exchange.incoming.header('content-type')
  // Each scope has a list of its own, even if it is empty.
  const own = exchange.extensions(converter)
  if (last?.own === own && last.header === header) return last
  const { type, parameters } = contentType(exchange)
  const advice = adviceFor(exchange).toReversed()
  return { header, own, type, charset: parameters.charset, reader: readerFor(type, schema, own), advice }
}

function unreadable(error: unknown, type: string, limits: Limits): never {
  // A converter's own refusal stands, unless it echoes much of the input.
  if (error instanceof HttpError && !(error instanceof BindingError && error.errors.some(isLong))) throw error
  const report = { limits, faults: failuresOf(error, type) }
  throw new BindingError(present('body', findings(report, [], []), report))
}

function readBody(bytes: Uint8Array, { type, charset, reader }: Format, schema: Schema, limits: Limits): unknown {
  const text = (fallback?: string): string => decodeText(bytes, charset || fallback)
  try {
    const given = reader.read?.({ bytes, type, schema, limits, text })
    return isPromise(given) ? Promise.resolve(given).catch((error) => unreadable(error, type, limits)) : given
  } catch (error) {
    return unreadable(error, type, limits)
  }
}

function advise(parsed: unknown, advice: readonly BodyAdvice[], exchange: Exchange): unknown {
  // Advice sees the same plain tree whichever format it came in.
  const plain = parsed instanceof Textual ? parsed.root : parsed instanceof Located ? parsed.value : parsed
  const advised = fold(advice, plain, (value, { afterRead }) =>
    afterRead ? andThen(afterRead(value, exchange), unlessAnswer) : value,
  )
  return andThen(advised, (value) => {
    if (parsed instanceof Textual) return new Textual(value as Textual['root'], parsed.locate)
    return parsed instanceof Located ? new Located(value, parsed.locate) : value
  })
}

/**
 * The body, read by the converter for its Content-Type. Forms have `form`.
 * @example
 * controller('/user').post('/', body(z.object({ name: z.string() })), (user) => created('/user/1', user))
 */
export function body<S extends Schema>(schema: S): Bound<'body', undefined, S> {
  checkSchema(schema, 'body()')
  const bind = binder('body', undefined, schema, prepareBody, present)
  let format: Format | undefined
  const read = (exchange: Exchange, bytes = content(exchange)): unknown => {
    if (isPromise(bytes)) return bytes.then((whole) => read(exchange, whole))
    const size = bytes.length
    if (!size) return bind(exchange, { value: undefined, size })
    format = formatOf(exchange, schema, format)
    const parsed = readBody(bytes, format, schema, exchange.limits)
    const { advice } = format
    if (!advice.length && !isPromise(parsed)) return bind(exchange, { value: unlessAnswer(parsed), size })
    const advised = andThen(parsed, (value) => advise(unlessAnswer(value), advice, exchange))
    return andThen(advised, (value) => bind(exchange, { value, size }))
  }
  return { metadata: { in: 'body', schema, stable: true }, read }
}

type RawBodies = {
  text: string
  bytes: Uint8Array
  stream: ReadableStream<Uint8Array>
}

const rawReaders: { [Form in keyof RawBodies]: Resolver<RawBodies[Form]>['read'] } = {
  text: (exchange) =>
    andThen(content(exchange), (bytes) =>
      bytes.length ? decodeText(bytes, contentType(exchange).parameters.charset) : '',
    ),
  bytes: content,
  stream(exchange) {
    const coding = contentCoding(exchange)
    return coding ? decompress(wireStream(exchange), coding) : wireStream(exchange)
  },
}

/**
 * The body with no converter and no schema, but decompressed. `'text'` and `'bytes'` can stand beside
 * `body`. `'stream'` cannot, and has no size limit.
 * @example
 * controller().post('/hook', rawBody('bytes'), header('x-signature'), body(Event), receive)
 */
export function rawBody<Form extends keyof RawBodies>(
  raw: Form,
): Resolver<RawBodies[Form], Input<'body', 'raw', Form>> {
  if (!Object.hasOwn(rawReaders, raw)) throw new UsageError('bad-option', "rawBody() takes 'text', 'bytes' or 'stream'")
  return { metadata: { in: 'body', raw, stable: true }, read: rawReaders[raw] }
}
