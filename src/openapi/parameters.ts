import { type Metadata, type Route, when } from '../index.ts'
import { type Components, combine } from './components.ts'
import type { Endpoint } from './endpoints.ts'
import { mayBeMissing } from './json-schema.ts'
import type { JsonSchema, Parameter } from './types.ts'

/** One named value, before the way to spell it in a request is chosen. */
interface Field {
  in: string
  name: string
  schema: JsonSchema
  required: boolean
  separator?: string | undefined
  description?: string | undefined
}

/** Equal for two declarations of one parameter. */
export const identify = ({ in: source, name }: Pick<Parameter, 'in' | 'name'>): string =>
  `${source} ${source === 'header' ? name.toLowerCase() : name}`

/** The binder fills an absent object from no fields, so it is only missed if one of those is. */
export function isMissed(schema: JsonSchema, components: Components): boolean {
  const variants = components.variants(schema)
  if (!components.takes(schema, 'object')) return true
  return !components.takes(schema, 'null') && variants.some(({ required }) => required?.length)
}

/** Whether a form may send nothing for a value: a checkbox that is off, or a group of them. */
export function mayBeUnticked(schema: JsonSchema, components: Components): boolean {
  const { type, items, minItems, prefixItems } = components.resolve(schema)
  if (type !== 'array' || !items) return type === 'boolean'
  const isSingle = (item: JsonSchema): boolean =>
    item.format !== 'binary' && ![item.type].flat().some((each) => each === 'object' || each === 'array')
  return !minItems && !prefixItems && components.variants(items).every(isSingle)
}

function fieldsOf(
  { in: source = 'query', name, schema, separator, checkboxes, lenient }: Metadata,
  components: Components,
): Field[] {
  const json = components.describe(schema, 'input')
  const needed = !lenient && !mayBeMissing(schema)
  const isWanted = (field: JsonSchema): boolean =>
    needed && isMissed(field, components) && !(checkboxes && mayBeUnticked(field, components))
  if (name !== undefined) return [{ in: source, name, schema: json, required: isWanted(json), separator }]
  const fields = components.fields(json)
  if (!fields.length) return [{ in: source, name: '', schema: json, required: false }]
  const required = components.required(json)
  const schemasOf = (name: string): JsonSchema[] => fields.flatMap(([key, each]) => (key === name ? [each] : []))
  return [...new Set(fields.map(([name]) => name))].map((name) => {
    const field = combine('anyOf', schemasOf(name))
    return {
      in: source,
      name,
      schema: field,
      required: required.includes(name) && isWanted(field),
    }
  })
}

const conditionsOf = (route: Route): Field[] =>
  route.extensions(when).flatMap((conditions) =>
    (['param', 'query', 'header'] as const).flatMap((source) =>
      Object.entries(conditions[source] ?? {})
        .filter(([, condition]) => condition !== false)
        .map(([name, condition]) => ({
          in: source === 'param' ? 'path' : source,
          name,
          schema: typeof condition === 'string' ? { type: 'string', const: condition } : { type: 'string' },
          required: typeof condition !== 'function',
        })),
    ),
  )

const styles: Record<string, string> = { ',': 'form', ' ': 'spaceDelimited', '|': 'pipeDelimited' }

/** Chooses a spelling that the binder reads. */
function spell(field: Field, components: Components): Parameter {
  const { in: source, name, schema, required, separator } = field
  const { description = field.description, deprecated } = components.resolve(schema)
  const parameter = { name, in: source, required, description, deprecated: deprecated === true || undefined }
  // A whole query with no named fields: each key of the object is a parameter.
  if (!name) return { ...parameter, name: 'query', style: 'form', explode: true, schema }
  if (components.isStructured(schema)) {
    // OpenAPI defines `a[b]` for one level of single values only.
    const flat = components
      .fields(schema)
      .every(([, field]) => !components.takes(field, 'object') && !components.takes(field, 'array'))
    return source === 'query' && flat && !components.takes(schema, 'array')
      ? { ...parameter, style: 'deepObject', explode: true, schema }
      : { ...parameter, content: { 'application/json': { schema } } }
  }
  // Repeated keys, the default, also work beside a separator that OpenAPI has no name for.
  const style = separator && components.takes(schema, 'array') ? styles[separator] : undefined
  return style ? { ...parameter, style, explode: false, schema } : { ...parameter, schema }
}

/** The parameters of one form of a route. Path variables take the `names` that the document's path gives them. */
export function parametersOf(
  { route, template: { variables }, doc }: Endpoint,
  inputs: readonly Metadata[],
  names: readonly string[],
  components: Components,
): Parameter[] {
  const bound = inputs
    .filter((input) => input.in !== 'body' && input.in !== 'form')
    .flatMap((input) => fieldsOf(input, components))
  // Of two docs for one parameter, the nearer counts.
  const described = new Map(doc.parameters?.map((each) => [identify(each), each]))
  const further = Array.from(described.values(), ({ schema, required = false, ...rest }) => ({
    ...rest,
    required,
    schema: components.describeEither(schema, 'input'),
  }))
  const declared: Field[] = [...bound, ...conditionsOf(route), ...further]
  /** All that is asked of one value. A condition sees text, so a bound value's own schema says more. */
  const join = (field: Field): Parameter => {
    const same = declared.filter((each) => identify(each) === identify(field))
    const schemas = same.filter((each) => bound.includes(each) || !bound.includes(same[0] as Field))
    const schema = schemas.length
      ? combine(
          'allOf',
          schemas.map(({ schema }) => schema),
        )
      : field.schema
    const required = field.required || same.some((each) => each.required)
    return spell({ ...field, schema, required, description: described.get(identify(field))?.description }, components)
  }
  const inPath = variables.map(({ name, greedy }, index) => {
    const parameter = join({ in: 'path', name, schema: { type: 'string' }, required: true })
    const description = parameter.description ?? (greedy ? 'May hold slashes.' : undefined)
    return { ...parameter, name: names[index] ?? name, description }
  })
  const others = declared.filter(
    (field) => field.in !== 'path' && declared.find((each) => identify(each) === identify(field)) === field,
  )
  return [...inPath, ...others.map(join)]
}
