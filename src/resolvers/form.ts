import { allFields, type FlatFields, oneField } from '../binding/flat.ts'
import { shapeOf } from '../binding/shape.ts'
import { isText, type TextTree } from '../binding/tree.ts'
import type { Exchange } from '../contracts/exchange.ts'
import { resolver, type Schema } from '../contracts/resolver.ts'
import { decoderFor, decodeText } from '../http/charset.ts'
import { unsupportedType } from '../http/media-type.ts'
import { checkOptions } from '../http/options.ts'
import { type FieldNotes, parseUrlEncoded } from '../http/url-encoded.ts'
import { UsageError } from '../http/usage-error.ts'
import { content, contentType } from './content.ts'
import { type Bound, textResolver } from './fields.ts'
import { readMultipart } from './multipart.ts'
import type { Text } from './param.ts'

const URL_ENCODED = 'application/x-www-form-urlencoded'
const MULTIPART = 'multipart/form-data'

/** Undoes percent-escapes in a legacy charset, where the second byte of a character may be left as a letter. */
function unescaper(charset: string | undefined): ((text: string) => string) | undefined {
  if (!charset || /^utf-?(8|16)/i.test(charset)) return undefined
  const decode = decoderFor(charset)
  const toByte = (piece: string): number =>
    piece.length > 1 ? Number.parseInt(piece.slice(1), 16) : piece.charCodeAt(0)
  return (text) => {
    if (/%(?![\da-f]{2})/i.test(text)) throw new URIError('A broken escape')
    return text.replace(/%[ -~]+/g, (run) => decode(Uint8Array.from(run.match(/%..|./g) ?? [], toByte)))
  }
}

const formFields = /* @__PURE__ */ resolver(
  { name: 'form fields', stable: true },
  async (exchange): Promise<FlatFields> => {
    const { type, parameters } = contentType(exchange)
    const bytes = await content(exchange)
    if (!bytes.length) return { values: new Map() }
    if (type === MULTIPART) return readMultipart(bytes, parameters, exchange.limits)
    if (type !== URL_ENCODED) throw unsupportedType([URL_ENCODED, MULTIPART])
    // A final line break comes from a file given to curl; a form escapes its own.
    const text = decodeText(bytes, parameters.charset).replace(/\r?\n$/, '')
    // A browser names the charset in no header, but fills a hidden field of this name with it.
    const charset = parameters.charset ?? /(?:^|&)_charset_=([\w-]+)(?:&|$)/.exec(text)?.[1]
    const notes: FieldNotes<string> = {}
    const values = parseUrlEncoded(text, exchange.limits, unescaper(charset), notes)
    return { values, ...notes }
  },
)

/** The last argument of `form` and of `field`. */
export interface FormOptions {
  /** `'lf'` turns each CRLF, which is how a browser sends a textarea's line break, into `\n`. Default `'keep'`. */
  newlines?: 'keep' | 'lf'
}

const withLf = (node: TextTree): TextTree => (isText(node) ? node.replaceAll('\r\n', '\n') : node)

/** Checks the options, and makes the function that gives the fields as they ask. */
function fieldsFor(owner: string, options: FormOptions | undefined): (exchange: Exchange) => Promise<FlatFields> {
  checkOptions(owner, options, 'newlines')
  const newlines = options?.newlines ?? 'keep'
  if (newlines !== 'keep' && newlines !== 'lf')
    throw new UsageError('bad-option', `${owner} takes 'keep' or 'lf' for newlines, not ${JSON.stringify(newlines)}`)
  return async (exchange) => {
    const fields = await exchange.resolve(formFields)
    if (newlines === 'keep') return fields
    return {
      ...fields,
      values: new Map([...fields.values].map(([name, values]) => [name, values.map(withLf)])),
      unnumbered: fields.unnumbered?.map(([name, value]) => [name, withLf(value)]),
    }
  }
}

/**
 * A URL-encoded or multipart form, as an object.
 * @example
 * controller().post('/pets', form(z.object({ name: z.string(), born: z.date(), photo: z.file().optional() })), addPet)
 */
export function form<S extends Schema>(schema: S, options?: FormOptions): Bound<'form', undefined, S> {
  const fieldsOf = fieldsFor('form()', options)
  const find = async (exchange: Exchange): Promise<TextTree> =>
    allFields(await fieldsOf(exchange), shapeOf(schema), exchange.limits)
  return textResolver({ in: 'form', schema, stable: true }, find)
}

/**
 * One field of a form. A file is read by the converter for its name's ending, where the schema takes a list or an object.
 * @example
 * controller().post('/upload', field('title'), field('files', z.array(z.file())), upload)
 * controller().use(csv()).post('/import', field('file', z.array(Row)), importRows)
 */
export function field<const Name extends string, S extends Schema = Text>(
  name: Name,
  schema?: S,
  options?: FormOptions,
): Bound<'form', Name, NoInfer<S>> {
  const fieldsOf = fieldsFor('field()', options)
  const find = async (exchange: Exchange, nested: boolean): Promise<TextTree> =>
    oneField(await fieldsOf(exchange), name, nested, exchange.limits)
  return textResolver({ in: 'form', name, schema, stable: true }, find)
}
