import type { StandardJSONSchemaV1 } from '@standard-schema/spec'
import * as z from 'zod/v4/core'
import { ignore, isPromise } from '../http/awaitable.ts'
import type { Schema, WrappingSchema } from '../index.ts'
import type { JsonSchema } from './types.ts'

/** A request is described by what a schema takes, and a response by what it gives. */
export type Side = 'input' | 'output'

/** Describes a schema that zod's own conversion does not go into. */
export type Nested = (schema: Schema, side: Side) => JsonSchema

export const wrappingOf = (schema: Schema | undefined): WrappingSchema['~wraps'] | undefined =>
  (schema as Partial<WrappingSchema> | undefined)?.['~wraps']

/** zod finds the members of a discriminated union by a field's values. Code generators need those spelt out. */
function discriminatorOf({ discriminator, options }: z.$ZodDiscriminatedUnionDef, { oneOf = [] }: JsonSchema): unknown {
  const entries = options.flatMap((option, index) =>
    Array.from(option._zod.propValues?.[discriminator] ?? [undefined], (value) => [value, oneOf[index]?.$ref]),
  )
  // OpenAPI can only map text to named schemas.
  if (!entries.flat().every((each) => typeof each === 'string')) return undefined
  return { propertyName: discriminator, mapping: Object.fromEntries(entries) }
}

const isZod = (schema: Schema): schema is Schema & z.$ZodTypes => '_zod' in schema

/** Corrects zod's output where the wire differs from the value: the binder converts text before zod sees it. */
function adjust(schema: z.$ZodTypes, json: JsonSchema, side: Side, nested: Nested): void {
  const { def } = schema._zod
  if (def.type === 'date') Object.assign(json, { type: 'string', format: 'date-time' })
  if (def.type === 'bigint')
    Object.assign(json, { type: side === 'input' ? ['integer', 'string'] : 'string', pattern: '^[+-]?\\d+$' })
  if (def.type === 'set') Object.assign(json, { type: 'array', items: nested(def.valueType, side) })
  if (def.type === 'map') Object.assign(json, { type: 'object', additionalProperties: nested(def.valueType, side) })
  // zod writes these as numbers, which lose digits.
  if (def.type === 'literal' && def.values.some((value) => typeof value === 'bigint')) {
    const values = def.values.flatMap((value) => (typeof value === 'bigint' ? [`${value}`, Number(value)] : [value]))
    Object.assign(json, { type: undefined, const: undefined, enum: values.filter((value) => value !== undefined) })
  }
  if (def.type === 'union' && 'discriminator' in def)
    json.discriminator ??= discriminatorOf(def as z.$ZodDiscriminatedUnionDef, json)
  // "binary" is no content encoding; the format says it.
  if (def.type === 'file') delete json.contentEncoding
  // zod means a frozen value, but OpenAPI a field that requests must leave out.
  if (def.type === 'readonly' && !z.globalRegistry.get(schema)?.readOnly) delete json.readOnly
  // Left open, a result can gain a field without breaking clients, and shares its component with the input.
  if (def.type === 'object' && !def.catchall) delete json.additionalProperties
  // From the pattern alone, a viewer makes up an address that fills the page.
  if (json.format === 'email') json.examples ??= ['user@example.com']
  if (typeof json.default === 'bigint') json.default = `${json.default}`
}

function convert(schema: Schema, side: Side, nested: Nested): JsonSchema {
  const wrapping = wrappingOf(schema)
  if (wrapping?.as === 'encoded') return convert(wrapping.schema, 'input', nested)
  if (wrapping) return { type: 'array', items: nested(wrapping.schema, side) }
  if (isZod(schema)) {
    // The two types describe the same JSON, but zod's also allows `true` and `false` as schemas.
    return z.toJSONSchema(schema, {
      io: side,
      unrepresentable: 'any',
      override: ({ zodSchema, jsonSchema }) => adjust(zodSchema, jsonSchema as JsonSchema, side, nested),
    }) as JsonSchema
  }
  const { jsonSchema } = schema['~standard'] as Partial<StandardJSONSchemaV1.Props>
  try {
    return jsonSchema?.[side]({ target: 'draft-2020-12' }) ?? {}
  } catch {
    // The standard's way to say that a schema has no JSON Schema.
    return {}
  }
}

/** A schema as JSON Schema with its own `$defs`. What cannot be expressed allows any value. */
export function toJsonSchema(schema: Schema, side: Side, nested: Nested): JsonSchema {
  const { $schema: _dialect, $id: _base, ...json } = convert(schema, side, nested)
  return json
}

/** The kinds of a zod schema's wrappers from the outside in, and last its own. */
function layersOf(schema: Schema, side: Side): string[] {
  const wrapping = wrappingOf(schema)
  if (wrapping?.as === 'encoded') return layersOf(wrapping.schema, 'input')
  if (!isZod(schema)) return []
  const { def } = schema._zod
  if (def.type === 'lazy') return layersOf(def.getter(), side)
  if (def.type === 'pipe') return layersOf(side === 'input' ? def.in : def.out, side)
  return [def.type, ...('innerType' in def ? layersOf(def.innerType, side) : [])]
}

/** Whether the binder lets a value be absent. Asking zod would not do: `z.coerce.string()` takes `undefined`. */
export function mayBeMissing(schema: Schema | undefined): boolean {
  if (!schema) return false
  if (isZod(schema)) {
    const layers = layersOf(schema, 'input')
    if (layers.some((kind) => /^(default|prefault|catch|any|unknown|undefined|void)$/.test(kind))) return true
    return layers.find((kind) => kind.endsWith('optional')) === 'optional'
  }
  const outcome = schema['~standard'].validate(undefined)
  if (!isPromise(outcome)) return !outcome.issues
  outcome.catch(ignore)
  return false
}

/** Whether a result is `undefined`, which is sent as no body. */
export function emptiness(schema: Schema | undefined): 'always' | 'sometimes' | 'never' {
  const layers = schema ? layersOf(schema, 'output') : []
  if (layers[0] === 'void' || layers[0] === 'undefined') return 'always'
  return layers.find((kind) => /optional|default|prefault/.test(kind)) === 'optional' ? 'sometimes' : 'never'
}
