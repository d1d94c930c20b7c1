import { parse as parseCookies } from 'cookie-es'
import { Unread } from '../binding/binding.ts'
import { allFields, oneField } from '../binding/flat.ts'
import { isComposite, isList, itemAt, takesList } from '../binding/kinds.ts'
import { prepareText } from '../binding/prepare.ts'
import { present } from '../binding/present.ts'
import { queryFields } from '../binding/query.ts'
import { type Shape, shapeOf } from '../binding/shape.ts'
import type { TextTree } from '../binding/tree.ts'
import { binder, requiredText } from '../binding/validate.ts'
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
import { type Awaitable, isPromise } from '../http/awaitable.ts'
import { splitList } from '../http/headers.ts'
import { checkOptions } from '../http/options.ts'
import type { Text } from './param.ts'

/** A resolver that binds input. `Name` is `undefined` where the schema describes the whole source. */
export type Bound<From extends Source, Name, S extends Schema> = Resolver<OutputOf<S>, Input<From, Name, S>>

/** Binds the text that `find` picks from the request. `nested` tells it that the schema takes a list or an object. */
export function textResolver(
  metadata: Metadata & { in: Source },
  find: (exchange: Exchange, nested: boolean) => Awaitable<TextTree>,
): Resolver<never, never> {
  const { checkboxes = metadata.in === 'form' } = metadata
  const schema = metadata.schema ?? requiredText
  checkSchema(metadata.name === undefined ? metadata.schema : schema, `${metadata.in}(${metadata.name ?? ''})`)
  const bind = binder(metadata.in, metadata.name, schema, prepareText(checkboxes), present)
  let nested: boolean | undefined
  // A form comes in a promise, and only a form has files that may need waiting for.
  const bindAgain = (exchange: Exchange, node: TextTree, after: Promise<unknown>): Promise<unknown> =>
    after
      .then(() => bind(exchange, node))
      .catch((thrown) => (thrown instanceof Unread ? bindAgain(exchange, node, thrown.done) : Promise.reject(thrown)))
  const read = (exchange: Exchange): unknown => {
    nested ??= isComposite(shapeOf(schema))
    const node = find(exchange, nested)
    return isPromise(node) ? node.then((found) => bindAgain(exchange, found, node)) : bind(exchange, node)
  }
  // Each caller states the type that its schema checks.
  return { metadata, read } as Resolver<never, never>
}

/** The last argument of `query`. */
export interface QueryOptions {
  /** Splits a value into a list. */
  separator?: string
  /** The query comes from a GET form: a boolean that is absent is false, and a list of single values is empty. */
  checkboxes?: boolean
}

/**
 * One query value, or with an object schema alone, the whole query string.
 * @example
 * controller().get('/search', query('q'), query('page', z.int().default(1)), search)
 * controller().get('/tagged', query('tags', z.array(z.string()), { separator: ',' }), byTags)
 * controller().get('/pets', query(z.object({ vaccinated: z.boolean() }), { checkboxes: true }), findPets)
 */
export function query<const Name extends string, S extends Schema = Text>(
  name: Name,
  schema?: S,
  options?: QueryOptions,
): Bound<'query', Name, NoInfer<S>>
export function query<S extends Schema>(
  schema: S,
  options?: Pick<QueryOptions, 'checkboxes'>,
): Bound<'query', undefined, S>
export function query(name: string | Schema, second?: Schema | QueryOptions, options: QueryOptions = {}): Resolver {
  if (typeof name !== 'string') return wholeQuery(name, second as QueryOptions | undefined)
  const { separator, checkboxes } = options
  const find = (exchange: Exchange, nested: boolean): TextTree => {
    const node = oneField(queryFields(exchange), name, nested, exchange.limits)
    if (!separator || !Array.isArray(node)) return node
    return node.flatMap((value) =>
      typeof value === 'string' ? value.split(separator).map((item) => item.trim()) : value,
    )
  }
  return textResolver({ in: 'query', name, schema: second as Schema | undefined, separator, checkboxes }, find)
}

function wholeQuery(schema: Schema, options: QueryOptions | undefined): Resolver {
  checkOptions('query(schema)', options, 'checkboxes')
  const find = (exchange: Exchange): TextTree => allFields(queryFields(exchange), shapeOf(schema), exchange.limits)
  return textResolver({ in: 'query', schema, checkboxes: options?.checkboxes }, find)
}

/** A list of objects comes as JSON, whose commas are its own. */
function isCommaList(text: string, shape: Shape): boolean {
  const item = isList(shape) && itemAt(shape, 0)
  return takesList(shape) && !(item && isComposite(item) && /^[[{]/.test(text))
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
    const text = exchange.incoming.header(key)
    return text && nested && schema && isCommaList(text, shapeOf(schema)) ? splitList(text) : text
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
    parseCookies(exchange.incoming.header('cookie') ?? '', { filter: (key) => key === name })[name]?.replace(
      /^"(.*)"$/,
      '$1',
    ),
  )
