import { essence } from '../http/media-type.ts'
import { converter, type Doc, HttpError, type Metadata, type Route, type Schema, when } from '../index.ts'
import type { Components } from './components.ts'
import type { Endpoint } from './endpoints.ts'
import { envelopeOf, isWrapped, wrapSchema } from './envelope.ts'
import { inputsOf } from './inputs.ts'
import { emptiness, wrappingOf } from './json-schema.ts'
import { mergeContent, mergeHeaders } from './merge.ts'
import { errorContent } from './problems.ts'
import type { Content, JsonSchema, Responses } from './types.ts'

const JSON_TYPE = 'application/json'

const titles: Record<string, string> = {
  200: 'OK',
  201: 'Created',
  202: 'Accepted',
  204: 'No Content',
  304: 'Not Modified',
  '4XX': 'Client error',
  '5XX': 'Server error',
}

const titleOf = (status: string): string =>
  titles[status] ?? (status < '300' ? 'Success' : status < '400' ? 'Redirection' : new HttpError(Number(status)).title)

/** The types that the converters can write a value as. They are asked with a sample of its kind. */
function offersFor(route: Route, sample: unknown): string[] {
  const own = route
    .extensions(converter)
    .flatMap(({ types, write, writes }) => (write && (writes?.(sample) ?? true) ? types : []))
  return [...(sample === '' ? ['text/plain'] : []), JSON_TYPE, ...own.filter((type) => !type.includes('*'))]
}

/** An event as it is read: its `data` is text, which holds JSON unless it was a string. */
function eventSchema(data: JsonSchema, components: Components): JsonSchema {
  const json = !components.takes(data, 'string') && { contentMediaType: JSON_TYPE, contentSchema: data }
  const text = { type: 'string' }
  return {
    type: 'object',
    properties: {
      event: text,
      id: text,
      retry: { type: 'integer' },
      data: components.isText(data) ? data : { ...text, ...json },
    },
    required: ['data'],
  }
}

/** OpenAPI 3.1 has no word for the items of a stream, which is described as the list of them. No envelope wraps one. */
function streamContent(route: Route, components: Components): Content | undefined {
  const { as, schema } = wrappingOf(route.returns) ?? {}
  if (as !== 'events' && as !== 'items') return undefined
  const item = components.describe(schema, 'output')
  if (as === 'events')
    return { 'text/event-stream': { schema: { type: 'array', items: eventSchema(item, components) } } }
  const own = route.extensions(converter).flatMap((each) => (each.stream ? each.types : []))
  const types = route.produces.length ? route.produces.map(essence) : ['application/x-ndjson', ...own]
  return Object.fromEntries(types.map((type) => [type, { schema: { type: 'array', items: item } }]))
}

/** A successful answer's body; with `empty`, that of a handler which returned nothing. */
function resultContent(route: Route, empty: boolean, components: Components): Content | undefined {
  const envelope = envelopeOf(route)
  const declared = route.returns && !empty ? components.describe(route.returns, 'output') : undefined
  const data: JsonSchema = empty ? { type: 'null' } : (declared ?? {})
  const text = components.isText(data)
  const sample = envelope ? {} : text ? '' : components.takes(data, 'array') ? [] : {}
  const types = route.produces.length
    ? route.produces.map(essence)
    : declared || envelope
      ? offersFor(route, sample)
      : ['*/*']
  const entries = types.flatMap((type): [string, Content[string]][] => {
    if (envelope && (!route.produces.length || isWrapped(type, text)))
      return [[type, { schema: wrapSchema(envelope, data, 'success', components) }]]
    if (empty) return []
    return [[type, { schema: declared ?? (type.startsWith('text/') ? { type: 'string' } : {}) }]]
  })
  return entries.length ? Object.fromEntries(entries) : undefined
}

/** The statuses that follow from a route's declaration. */
function statusesOf(route: Route, inputs: readonly Metadata[]): string[] {
  const empty = emptiness(route.returns)
  const statuses = [route.status ?? (empty === 'always' ? 204 : 200)]
  if (empty === 'sometimes' && !route.status) statuses.push(204)
  const bound = inputs.filter(({ raw }) => !raw)
  if (bound.some(({ lenient }) => !lenient) || route.extensions(when).some(({ query }) => query)) statuses.push(400)
  if (bound.some((input) => input.in === 'body' || input.in === 'form')) statuses.push(415)
  return statuses.map(String)
}

const headersOf = ({ headers = [] }: Doc, status: string, components: Components): Responses[string]['headers'][] =>
  headers
    .filter((header) => (header.status ? `${header.status}` === status : status < '300'))
    .map(({ name, description, schema }) => ({
      [name]: { description, schema: components.describeEither(schema, 'output') },
    }))

/** What a route answers. */
export function responsesOf(
  { route, method, doc }: Endpoint,
  errorBody: Schema | undefined,
  components: Components,
): Responses {
  const envelope = envelopeOf(route)
  const responses: Responses = {}
  const { problems = [], headers = [] } = doc
  const described: Record<string, string> = doc.responses ?? {}
  const named = [...problems, ...headers].flatMap(({ status }) => (status ? `${status}` : []))
  const statuses = [...statusesOf(route, inputsOf(route.resolvers)), ...Object.keys(described), ...named, '4XX', '5XX']
  for (const status of new Set(statuses)) {
    const failed = status >= '400' && status !== `${route.status}`
    const empty = status === '204' || status === '205' || emptiness(route.returns) === 'always'
    const stream = failed || empty || status >= '300' ? undefined : streamContent(route, components)
    const content = failed
      ? errorContent(route, status, problems, errorBody, components)
      : status.startsWith('3')
        ? undefined
        : (stream ?? resultContent(route, empty, components))
    // An envelope fills an empty answer, which so becomes a 200.
    const wrapped =
      content &&
      !stream &&
      (failed || !route.produces.length || Object.keys(content).some((type) => isWrapped(type, false)))
    const sent = envelope && wrapped && (envelope.alwaysOk || status === '204') ? '200' : status
    const known = responses[sent]
    responses[sent] = {
      description: known?.description ?? described[status] ?? titleOf(sent),
      headers: mergeHeaders([known?.headers, ...headersOf(doc, status, components)]),
      content: method === 'HEAD' ? undefined : mergeContent([known?.content, content]),
    }
  }
  return responses
}
