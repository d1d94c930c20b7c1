import type { StandardSchemaV1 } from '@standard-schema/spec'
import { pathOf, validator } from '../binding/validate.ts'
import type { Schema } from '../contracts/resolver.ts'
import { type Awaitable, andThen } from '../http/awaitable.ts'
import { formatPath } from '../http/field-path.ts'
import { UsageError } from '../http/usage-error.ts'

/** A schema that stands for another, which it runs backwards or applies to each item of a stream. */
export interface WrappingSchema<In = unknown, Out = unknown, As = 'encoded' | 'items' | 'events'>
  extends Schema<In, Out> {
  readonly '~wraps': { readonly as: As; readonly schema: Schema }
}

export const wrappingOf = (schema: Schema): WrappingSchema['~wraps'] | undefined =>
  (schema as Partial<WrappingSchema>)['~wraps']

interface Definition {
  type: string
  getter?(): unknown
  shape?: object
  [member: string]: unknown
}

/** Whether a schema may give a bigint, a Set or a Map. Only zod's can be seen into, and not what their functions give. */
function mayNeedRewriting(schema: unknown, side: 'in' | 'out', seen = new Set<unknown>()): boolean {
  const def = (schema as { _zod?: { def: Definition } })._zod?.def
  if (!def) {
    const wrapping = wrappingOf(schema as Schema)
    return !wrapping || (wrapping.as === 'encoded' && mayNeedRewriting(wrapping.schema, 'in'))
  }
  if (seen.has(def)) return false
  // A `lazy` may make new schemas without end.
  if (seen.add(def).size > 1000 || /^(bigint|set|map|transform|custom)$/.test(def.type)) return true
  const members =
    def.type === 'pipe' ? [def[side]] : [def.getter?.(), ...Object.values(def.shape ?? {}), ...childrenOf(def)]
  return members.some((member) => typeof member === 'bigint' || (isZod(member) && mayNeedRewriting(member, side, seen)))
}

const isZod = (value: unknown): boolean => !!(value as { _zod?: { def?: Definition } } | undefined)?._zod?.def?.type

/** Named one by one, as reading a `defaultValue` would run the app's function. */
const childrenOf = (def: Definition): unknown[] =>
  'innerType element items rest options left right valueType catchall values'.split(' ').flatMap((key) => def[key])

function keyOf(key: unknown): string {
  if (key instanceof Date) return key.toISOString()
  if (Object(key) === key) throw new UsageError('bad-return', 'A Map is sent as an object, so no key of it can be one')
  return String(key)
}

/** A value with each bigint as digits, each Set as a list and each Map as an object. What holds none is not copied. */
function rewrite(value: unknown): unknown {
  if (typeof value === 'bigint') return `${value}`
  if (typeof value !== 'object' || !value || typeof (value as Date).toJSON === 'function' || ArrayBuffer.isView(value))
    return value
  if (value instanceof Set) return Array.from(value, rewrite)
  if (value instanceof Map) return Object.fromEntries(Array.from(value, ([key, item]) => [keyOf(key), rewrite(item)]))
  if (Symbol.asyncIterator in value) return value
  let copy: Record<string, unknown> | undefined
  for (const [key, item] of Object.entries(value)) {
    const written = rewrite(item)
    if (Object.is(written, item)) continue
    copy ??= (Array.isArray(value) ? [...value] : { ...value }) as Record<string, unknown>
    copy[key] = written
  }
  return copy ?? value
}

/** Makes the function that gives what is sent for a value: the schema's output, in terms that JSON has. */
export function writerOf(
  schema: Schema,
  owner: string,
  validate: (value: unknown) => Awaitable<StandardSchemaV1.Result<unknown>> = validator(schema),
): (value: unknown) => Awaitable<unknown> {
  // Found at first use, when a recursive schema is complete.
  let rewrites: boolean | undefined
  const conclude = (outcome: StandardSchemaV1.Result<unknown>): unknown => {
    rewrites ??= mayNeedRewriting(schema, 'out')
    if (!outcome.issues) return rewrites ? rewrite(outcome.value) : outcome.value
    const reasons = outcome.issues
      .slice(0, 5)
      .map((issue) => `${formatPath(pathOf(issue)) || 'value'}: ${issue.message}`)
    throw new UsageError('bad-return', `The handler's result does not fit ${owner}: ${reasons.join('; ')}`)
  }
  return (value) => andThen(validate(value), conclude)
}
