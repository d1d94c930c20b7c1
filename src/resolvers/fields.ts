import { parse as parseCookies } from 'cookie-es'
import { boundErrors } from '../binding/json.ts'
import { parseQuery } from '../binding/query.ts'
import { isWithin } from '../binding/report.ts'
import { shapeOf } from '../binding/shape.ts'
import { bindText, isComposite } from '../binding/text.ts'
import { descend, nestFields, type TextTree } from '../binding/tree.ts'
import { binder, type Prepare, requiredText } from '../binding/validate.ts'
import type { Exchange } from '../contracts/exchange.ts'
import {
  checkSchema,
  type Input,
  type Metadata,
  type OutputOf,
  type Resolver,
  type Schema,
  type Source,
} from '../contracts/resolver.ts'
import { type Awaitable, isPromise, orElse } from '../http/awaitable.ts'
import { splitList } from '../http/headers.ts'
import type { Text } from './param.ts'

/** A resolver that binds input. `Name` is `undefined` where the schema describes the whole source. */
export type Bound<From extends Source, Name, S extends Schema> = Resolver<OutputOf<S>, Input<From, Name, S>>

const prepareText: Prepare<TextTree> = (shape, node, path, report) => {
  if (report.source === 'form') {
    const files = { waits: [], places: [] } as NonNullable<typeof report.files>
    report.files = files
    report.locate = (at) => {
      const file = files.places.find((each) => isWithin(at, each.path))
      return file?.locate?.(at.slice(file.path.length))
    }
  }
  const value = bindText(shape, node, path, report)
  if (report.files?.waits.length) throw Promise.all(report.files.waits)
  // JSON in a field can hold a million wrong items.
  return report.json ? boundErrors(shape, value, Infinity, report.limits.errors) : value
}

/** Binds the text that `find` picks from the request. `nested` tells it that the schema takes a list or an object. */
export function textResolver(
  metadata: Metadata & { in: Source },
  find: (exchange: Exchange, nested: boolean) => Awaitable<TextTree>,
): Resolver<never, never> {
  const schema = metadata.schema ?? requiredText
  checkSchema(metadata.name === undefined ? metadata.schema : schema, `${metadata.in}(${metadata.name ?? ''})`)
  const bind = binder(metadata.in, metadata.name, schema, prepareText)
  const bindLater = (exchange: Exchange, node: TextTree): unknown =>
    orElse(
      () => bind(exchange, node),
      (thrown) => (isPromise(thrown) ? thrown.then(() => bindLater(exchange, node)) : Promise.reject(thrown)),
    )
  let nested: boolean | undefined
  const read = (exchange: Exchange): unknown => {
    nested ??= isComposite(shapeOf(schema))
    const node = find(exchange, nested)
    return isPromise(node) ? node.then((found) => bindLater(exchange, found)) : bindLater(exchange, node)
  }
  // Each caller states the type that its schema checks.
  return { metadata, read } as Resolver<never, never>
}

/** The values of one name among flat fields; for a list or an object, with the keys below it. */
export function pickField(
  fields: ReadonlyMap<string, readonly TextTree[]>,
  name: string,
  nested: boolean,
  exchange: Exchange,
): TextTree {
  if (!nested) return fields.get(name)
  const below = [...fields].filter(([key]) => key.startsWith(name) && /^$|^[.[]/.test(key.slice(name.length)))
  return descend(nestFields(below, exchange.limits), name)
}

/**
 * One query value, or with an object schema alone, the whole query string.
 * @example
 * controller().get('/search', query('q'), query('page', z.int().default(1)), search)
 * controller().get('/tagged', query('tags', z.array(z.string()), { separator: ',' }), byTags)
 */
export function query<const Name extends string, S extends Schema = Text>(
  name: Name,
  schema?: S,
  options?: { separator?: string },
): Bound<'query', Name, NoInfer<S>>
export function query<S extends Schema>(schema: S): Bound<'query', undefined, S>
export function query(name: string | Schema, schema?: Schema, { separator }: { separator?: string } = {}): Resolver {
  if (typeof name !== 'string') {
    return textResolver({ in: 'query', schema: name }, (exchange) => nestFields(parseQuery(exchange), exchange.limits))
  }
  return textResolver({ in: 'query', name, schema, separator }, (exchange, nested) => {
    const node = pickField(parseQuery(exchange), name, nested, exchange)
    if (!separator || !Array.isArray(node)) return node
    return node.flatMap((value) =>
      typeof value === 'string' ? value.split(separator).map((item) => item.trim()) : value,
    )
  })
}

/**
 * One request header. For a list schema, commas split it.
 * @example
 * controller().get('/events', header('last-event-id', z.int().optional()), streamEvents)
 */
export const header = <const Name extends string, S extends Schema = Text>(
  name: Name,
  schema?: S,
): Bound<'header', Name, NoInfer<S>> => {
  const key = name.toLowerCase()
  return textResolver({ in: 'header', name, schema, stable: true }, (exchange, nested) => {
    const text = exchange.header(key)
    return text && nested && schema && shapeOf(schema).def.type !== 'object' ? splitList(text) : text
  })
}

/**
 * One cookie, percent-decoded. Of two with one name, the first has the longer path, and counts.
 * @example
 * controller().get('/', cookie('theme', z.enum(['light', 'dark']).catch('light')), home)
 */
export const cookie = <const Name extends string, S extends Schema = Text>(
  name: Name,
  schema?: S,
): Bound<'cookie', Name, NoInfer<S>> =>
  textResolver({ in: 'cookie', name, schema, stable: true }, (exchange) =>
    parseCookies(exchange.header('cookie') ?? '', { filter: (key) => key === name })[name]?.replace(/^"(.*)"$/, '$1'),
  )
