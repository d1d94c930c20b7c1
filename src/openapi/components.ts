import type { Schema } from '../index.ts'
import { type Nested, type Side, toJsonSchema } from './json-schema.ts'
import type { JsonSchema } from './types.ts'

const PREFIX = '#/components/schemas/'

/** A copy with each `$ref` and each discriminator's target replaced. A property of either name has a schema for its value, and stays. */
const mapRefs = (json: JsonSchema, change: (ref: string) => string): JsonSchema =>
  JSON.parse(
    JSON.stringify(json, (key, value) => {
      if (key === '$ref' && typeof value === 'string') return change(value)
      if (key !== 'discriminator' || !value?.mapping) return value
      const targets = Object.entries<string>(value.mapping).map(([tag, ref]) => [tag, change(ref)])
      return { ...value, mapping: Object.fromEntries(targets) }
    }),
  )

/** Equal for two definitions that say the same, down through all they refer to, whatever those are called. */
function fingerprint(start: string, definitions: ReadonlyMap<string, JsonSchema>): string {
  const reached = [start]
  const number = (ref: string): string =>
    definitions.has(ref) ? `${reached.indexOf(ref) + 1 || reached.push(ref)}` : ref
  const bodies: JsonSchema[] = []
  for (const ref of reached) bodies.push(mapRefs(definitions.get(ref) ?? {}, number))
  return JSON.stringify(bodies)
}

/** `name`, or else the first of `name2`, `name3`, ... that is free. */
export function freeName(name: string, taken: (name: string) => boolean): string {
  let free = name
  for (let count = 2; taken(free); count++) free = `${name}${count}`
  return free
}

/** The named and the recursive schemas of one document. */
export class Components {
  readonly schemas = new Map<string, JsonSchema>()
  readonly #names = new Map<string, string>()

  /** A schema as it stands in the document, with its definitions moved here. No schema means a string. */
  describe(schema: Schema | undefined, side: Side, around: readonly Schema[] = []): JsonSchema {
    if (!schema) return { type: 'string' }
    // A schema that holds itself through a Set or a Map is left open where it comes round.
    const nested: Nested = (inner, innerSide) =>
      around.includes(inner) || around.length > 8 ? {} : this.describe(inner, innerSide, [...around, inner])
    return this.adopt(toJsonSchema(schema, side, nested), side)
  }

  /** As `describe`, where plain JSON Schema may stand in for a schema. */
  describeEither(schema: Schema | JsonSchema | undefined, side: Side): JsonSchema {
    return !schema || '~standard' in schema ? this.describe(schema as Schema, side) : this.adopt(schema, side)
  }

  /** Moves the `$defs` of a self-contained JSON Schema here. */
  adopt({ $defs = {}, ...root }: JsonSchema, side: Side): JsonSchema {
    const definitions = new Map<string, JsonSchema>()
    const ids = new Map<string, string>()
    const define = (ref: string, id: unknown, { id: _id, ...body }: JsonSchema): void => {
      definitions.set(ref, body)
      // zod numbers the recursive schemas that have no name.
      ids.set(ref, typeof id === 'string' && !id.startsWith('__schema') ? id.replace(/[^\w.-]/g, '_') : 'Schema')
    }
    for (const [id, body] of Object.entries($defs as Record<string, JsonSchema>))
      define(`#/$defs/${id.replaceAll('~', '~0').replaceAll('/', '~1')}`, id, body)
    if (root.id || JSON.stringify([root, $defs]).includes('"$ref":"#"')) define('#', root.id, root)

    const relocate = (ref: string): string => {
      const body = definitions.get(ref)
      const id = ids.get(ref)
      if (!body || !id) return ref
      const key = `${id} ${fingerprint(ref, definitions)}`
      let name = this.#names.get(key)
      if (!name) {
        const wanted = side === 'input' && this.schemas.has(id) ? `${id}Input` : id
        name = freeName(wanted, (each) => this.schemas.has(each))
        // The name is claimed first, as the body may lead back to it.
        this.#names.set(key, name)
        this.schemas.set(name, body)
        this.schemas.set(name, mapRefs(body, relocate))
      }
      return PREFIX + name
    }
    return mapRefs(definitions.has('#') ? { $ref: '#' } : root, relocate)
  }

  /** What a schema says once its `$ref` is followed. */
  resolve({ $ref, ...own }: JsonSchema): JsonSchema {
    const target = $ref && this.schemas.get($ref.slice(PREFIX.length))
    return target ? { ...this.resolve(target), ...own } : own
  }

  /** A schema and the members of its unions and intersections, each resolved. */
  variants(schema: JsonSchema, seen = new Set<string>()): JsonSchema[] {
    if (schema.$ref && seen.has(schema.$ref)) return []
    if (schema.$ref) seen.add(schema.$ref)
    const resolved = this.resolve(schema)
    const { anyOf = [], oneOf = [], allOf = [] } = resolved
    return [resolved, ...[...anyOf, ...oneOf, ...allOf].flatMap((member) => this.variants(member, seen))]
  }

  /** Whether a schema names a JSON type among those it takes. */
  takes(schema: JsonSchema, type: string): boolean {
    return this.variants(schema).some((variant) => [variant.type].flat().includes(type))
  }

  /** Whether a value is a string to the app too, and not only in JSON as a date is. */
  isText(schema: JsonSchema): boolean {
    const { type, format } = this.resolve(schema)
    return type === 'string' && format !== 'date-time'
  }

  /** The schemas of a list's items. */
  items(schema: JsonSchema): JsonSchema[] {
    return this.variants(schema).flatMap(({ items }) => (items ? [items] : []))
  }

  /** The fields of an object, with those of every member of a union. */
  fields(schema: JsonSchema): [name: string, schema: JsonSchema][] {
    return this.variants(schema).flatMap(({ properties = {} }) => Object.entries(properties))
  }

  /** The fields that an object cannot do without, whichever member of a union it is. */
  required(schema: JsonSchema, depth = 0): string[] {
    const { required = [], allOf = [], anyOf = [], oneOf = [] } = this.resolve(schema)
    // A union can be among its own members.
    const within = (member: JsonSchema): string[] => (depth < 8 ? this.required(member, depth + 1) : [])
    const [first = [], ...others] = [...anyOf, ...oneOf].map(within)
    const shared = first.filter((name) => others.every((names) => names.includes(name)))
    return [...required, ...allOf.flatMap(within), ...shared]
  }

  /** Whether a schema is an object or a list of them: where the binder reads a field's text as JSON. */
  isStructured(schema: JsonSchema): boolean {
    return [schema, ...this.items(schema)].some((each) => this.takes(each, 'object'))
  }
}

/** Joins schemas under a keyword, unless they are all the same. */
export function combine(keyword: 'anyOf' | 'allOf', schemas: readonly JsonSchema[]): JsonSchema {
  const distinct = [...new Map(schemas.map((schema) => [JSON.stringify(schema), schema])).values()]
  return distinct.length > 1 ? { [keyword]: distinct } : (distinct[0] ?? {})
}
