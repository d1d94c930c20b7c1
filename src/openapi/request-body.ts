import { covers, essence } from '../http/media-type.ts'
import { converter, type Metadata, type Route } from '../index.ts'
import { type Components, combine } from './components.ts'
import { mayBeMissing } from './json-schema.ts'
import { isMissed, mayBeUnticked } from './parameters.ts'
import type { Content, JsonSchema, RequestBody } from './types.ts'

const URL_ENCODED = 'application/x-www-form-urlencoded'
const MULTIPART = 'multipart/form-data'

/** The types that `consumes` leaves of those that are read by default. */
function contentOf(route: Route, readable: readonly string[], media: Content[string]): Content {
  const declared = route.consumes.map(essence).flatMap((range) => {
    const covered = readable.filter((type) => covers(range, type))
    return covered.length ? covered : range
  })
  return Object.fromEntries((declared.length ? declared : readable).map((type) => [type, media]))
}

function convertedBody(route: Route, inputs: readonly Metadata[], components: Components): RequestBody {
  const schema = combine(
    'allOf',
    inputs.map((input) => components.describe(input.schema, 'input')),
  )
  const own = route.extensions(converter).flatMap(({ types, read }) => (read ? types : []))
  const text = components.isText(schema)
  const readable = ['application/json', ...(text ? ['text/plain'] : []), ...own.filter((type) => !type.includes('*'))]
  return {
    required: inputs.some((input) => !input.lenient && !mayBeMissing(input.schema)),
    content: contentOf(route, readable, { schema }),
  }
}

function formSchema(inputs: readonly Metadata[], components: Components): JsonSchema {
  const parts = inputs.flatMap(({ name, schema }) => (name === undefined ? [components.describe(schema, 'input')] : []))
  const named = inputs.flatMap(({ name, schema }) => (name === undefined ? [] : { name, schema }))
  if (named.length) {
    parts.push({
      type: 'object',
      properties: Object.fromEntries(named.map(({ name, schema }) => [name, components.describe(schema, 'input')])),
      required: [...new Set(named.filter(({ schema }) => !mayBeMissing(schema)).map(({ name }) => name))],
    })
  }
  const relaxed = parts.map((part) => {
    const { required = [], ...rest } = components.resolve(part)
    const missed = required.filter((name) => {
      const field = rest.properties?.[name] ?? {}
      return !mayBeUnticked(field, components) && isMissed(field, components)
    })
    if (!missed.length) return required.length || !part.$ref ? rest : part
    return missed.length < required.length ? { ...rest, required: missed } : part
  })
  return combine('allOf', relaxed)
}

function formBody(route: Route, inputs: readonly Metadata[], components: Components): RequestBody {
  const schema = formSchema(inputs, components)
  const fields = components.fields(schema)
  const isFile = (field: JsonSchema): boolean =>
    [field, ...components.items(field)].some((each) =>
      components.variants(each).some(({ format }) => format === 'binary'),
    )
  const hasFile = fields.some(([, field]) => isFile(field))
  const encodings = fields.flatMap(([name, field]): [string, object][] => {
    if (components.isStructured(field)) return [[name, { contentType: 'application/json' }]]
    // Without this, Swagger UI joins a list with commas. On files, a style would make text of them.
    return components.takes(field, 'array') && !isFile(field) ? [[name, { style: 'form', explode: true }]] : []
  })
  return {
    required:
      inputs.some((input) => !input.lenient && !mayBeMissing(input.schema)) &&
      components.variants(schema).some(({ required }) => required?.length),
    content: contentOf(route, hasFile ? [MULTIPART] : [URL_ENCODED, MULTIPART], {
      schema,
      encoding: encodings.length ? Object.fromEntries(encodings) : undefined,
    }),
  }
}

/** What a route reads from the body. A raw body only counts where no schema says more. */
export function requestBodyOf(
  route: Route,
  inputs: readonly Metadata[],
  components: Components,
): RequestBody | undefined {
  const converted = inputs.filter((input) => input.in === 'body' && !input.raw)
  if (converted.length) return convertedBody(route, converted, components)
  const fields = inputs.filter((input) => input.in === 'form')
  if (fields.length) return formBody(route, fields, components)
  const raw = inputs.find((input) => input.raw)?.raw
  if (!raw) return undefined
  const content =
    raw === 'text'
      ? contentOf(route, ['text/plain'], { schema: { type: 'string' } })
      : contentOf(route, ['application/octet-stream'], { schema: { type: 'string', format: 'binary' } })
  return { required: false, content }
}
