import type { StandardSchemaV1 } from '@standard-schema/spec'
import type { Schema } from '../contracts/resolver.ts'
import { type Awaitable, ignore, isPromise } from '../http/awaitable.ts'

/** Words an issue, as zod's error maps do. */
// biome-ignore lint/suspicious/noExplicitAny: zod's issue type, which the core does not import
export type ErrorMap = (issue: any) => { message: string } | string | null | undefined

/** Runs a schema. */
export type Validate = (value: unknown, error?: ErrorMap) => Awaitable<StandardSchemaV1.Result<unknown>>

/** The parts of a zod 4 definition that binding reads. zod documents `_zod.def` for libraries. */
export interface Definition {
  type: string
  check?: string
  checks?: unknown[]
  coerce?: boolean
  /** A transform's or a codec's. */
  transform?: unknown
  /** The test of a string format. It is zod's own where there is a `pattern`. */
  fn?: unknown
  pattern?: RegExp
  error?: ErrorMap
  catchValue?(context: object): unknown
  /** A literal's. */
  values?: readonly unknown[]
  innerType?: Schema
  in?: Schema
  out?: Schema
  element?: Schema
  shape?: Record<string, Schema>
  catchall?: Schema
  keyType?: Schema
  valueType?: Schema
  items?: Schema[]
  rest?: Schema | null
  options?: Schema[]
  discriminator?: string
  unionFallback?: boolean
  left?: Schema
  right?: Schema
}

/** An issue as zod carries it. */
export interface Issue {
  code: string
  message: string
  path?: PropertyKey[]
  continue?: boolean
  /** Those that a strict object does not know. */
  keys?: string[]
  /** A union's, for each member. */
  errors?: Issue[][]
}

/** A value on its way through a zod schema. */
export interface Parse {
  value: unknown
  issues: Issue[]
}

export interface ZodInternals {
  def: Definition
  constr: new (def: object) => Schema
  parent?: Schema
  innerType?: Schema
  values?: Set<unknown>
  /** For an object, the values that each of its enums and literals may have. */
  propValues?: Record<string, Set<unknown>>
  optin?: string
  run(parse: Parse, context: { async: boolean }): Awaitable<Parse>
}

type Parsed = { data?: unknown; error?: { issues: Issue[] } }

export interface ZodParser {
  safeParse(value: unknown, context: object): Parsed
  safeParseAsync(value: unknown, context: object): Promise<Parsed>
}

export const internalsOf = (schema: unknown): ZodInternals | undefined =>
  (schema as { _zod?: ZodInternals } | undefined)?._zod

/** A schema seen through its wrappers: what kind of value it takes as input, and what it does about a missing one. */
export interface Shape {
  readonly schema: Schema
  /** The definition under the wrappers. Its `type` is `foreign` for another library's schema. */
  readonly def: Definition
  /** The values of an enum or a literal. */
  readonly values: readonly unknown[] | undefined
  readonly optional: boolean
  readonly defaulted: boolean
  readonly nullable: boolean
  /** Gives the value of its `.catch()`, which also covers text that cannot be converted. */
  readonly catching: Definition['catchValue']
}

const shapes = new WeakMap<Schema, Shape>()

/** Reads a schema once. It is not called before first use, so that recursive schemas are complete. */
export function shapeOf(schema: Schema): Shape {
  let shape = shapes.get(schema)
  if (!shape) {
    const wrappers: string[] = []
    let zod: ZodInternals | undefined
    let catching: Shape['catching']
    for (
      let inner = internalsOf(schema);
      inner;
      inner = internalsOf(inner.def.innerType ?? inner.def.in ?? inner.innerType)
    ) {
      wrappers.push(inner.def.type)
      catching ??= inner.def.catchValue
      zod = inner
    }
    const defaulted = wrappers.includes('default') || wrappers.includes('prefault')
    shape = {
      schema,
      def: zod?.def ?? { type: 'foreign' },
      values: zod?.values && [...zod.values],
      optional:
        defaulted ||
        !!catching ||
        !!(zod?.def.options && zod.optin) ||
        wrappers.find((type) => type.endsWith('optional')) === 'optional',
      defaulted,
      nullable: wrappers.includes('nullable'),
      catching,
    }
    shapes.set(schema, shape)
  }
  return shape
}

/** Whether a zod schema takes a value. One that needs time to tell is taken at its word for now. */
export function accepts(schema: Schema, value: unknown): boolean {
  try {
    const outcome = internalsOf(schema)?.run({ value, issues: [] }, { async: true })
    if (!isPromise(outcome)) return !outcome?.issues.length
    outcome.catch(ignore)
  } catch {
    // The real validation throws it again, where it is reported.
  }
  return true
}

/** The definitions of all the schemas and checks in a schema. A lazy one can make new ones without end, hence the bound. */
export function definitionsOf(schema: Schema): Definition[] {
  const definitions: Definition[] = []
  const found = new Set<unknown>([schema])
  for (const each of found) {
    const zod = internalsOf(each)
    if (!zod) continue
    if (definitions.push(zod.def) > MOST_DEFINITIONS) break
    // A default's getter would run the user's function, so only plain members are followed.
    const members = Object.values(Object.getOwnPropertyDescriptors(zod.def)).map(({ value }) => value)
    for (const child of [...members, zod.innerType, Object.values(zod.def.shape ?? {})].flat()) found.add(child)
  }
  return definitions
}

export const MOST_DEFINITIONS = 2000

/** Whether a schema runs the user's functions, which may be asynchronous. */
export const isCustom = (schema: Schema): boolean =>
  definitionsOf(schema).some(
    (def, index) =>
      index === MOST_DEFINITIONS ||
      /custom|promise/.test(def.check ?? def.type) ||
      def.transform ||
      (def.fn && !def.pattern),
  )
