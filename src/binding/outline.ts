import type { Schema } from '../contracts/resolver.ts'
import { internalsOf, type Shape, shapeOf } from './shape.ts'

/** What a schema takes as input, seen through its wrappers. A union or an intersection has its members' fields. */
export interface Outline {
  /** It is `open` where the schema takes anything, or is another library's. */
  readonly kind: 'list' | 'object' | 'scalar' | 'open'
  /** What a scalar's text must spell, where that is a number or a date. */
  readonly notation: 'number' | 'integer' | 'date' | undefined
  /** It may be absent. */
  readonly optional: boolean
  readonly defaulted: boolean
  readonly nullable: boolean
  /** It has several members, and a value fits any one of them. */
  readonly union: boolean
  /** An object's declared fields, or a tuple's items under their indexes. */
  readonly fields: ReadonlyMap<string, Schema>
  /** For a list's items, and for the keys that an object does not declare. */
  readonly rest: Schema | undefined
}

/** The parts of a zod definition that tell an integer from a number, and a day from other text. */
interface Formatted {
  type?: string
  format?: string
  check?: string
  value?: unknown
  checks?: { _zod: { def: Formatted } }[]
}

function notationOf({ type, format, checks = [] }: Formatted): Outline['notation'] {
  const formats = [format, ...checks.map((check) => check._zod.def.format)]
  if (type === 'date' || formats.includes('date')) return 'date'
  if (type !== 'number') return type === 'bigint' ? 'integer' : undefined
  const hasWholeStep = checks.some(({ _zod: { def } }) => def.check === 'multiple_of' && Number.isInteger(def.value))
  return hasWholeStep || formats.some((each) => each?.includes('int')) ? 'integer' : 'number'
}

/** Whether a value is piped, as it is, into a schema for integers. */
function endsAsInteger(schema: Schema | undefined): boolean {
  const zod = internalsOf(schema)
  if (!zod) return false
  const { in: first, out, innerType = zod.innerType } = zod.def
  if (!out) return endsAsInteger(innerType)
  const isDirect = !('transform' in zod.def) && !internalsOf(first)?.def.out
  return endsAsInteger(first) || (isDirect && outlineOf(out).notation === 'integer')
}

/** Literals, such as a blank or `n/a` beside a number, have no say in how the rest is spelt. */
function sharedNotation(members: readonly Schema[]): Outline['notation'] {
  const notations = new Set(members.filter((each) => !shapeOf(each).values).map((each) => outlineOf(each).notation))
  if (notations.has('number')) notations.delete('integer')
  return notations.size === 1 ? [...notations][0] : undefined
}

function kindOf(type: string): Outline['kind'] {
  if (/^(array|set|tuple)$/.test(type)) return 'list'
  if (/^(object|record|map)$/.test(type)) return 'object'
  return /^(foreign|any|unknown|custom|transform)$/.test(type) ? 'open' : 'scalar'
}

function draw({ schema, def, optional, defaulted, nullable }: Shape): Outline {
  const { options, left, right } = def
  const absence = { optional, defaulted, nullable }
  const schemas = options ?? (left && right ? [left, right] : undefined)
  if (!schemas) {
    const fields = new Map(Object.entries(def.shape ?? def.items ?? {}))
    const rest = def.element ?? def.valueType ?? def.catchall ?? def.rest ?? undefined
    const notation = def.type === 'number' && endsAsInteger(schema) ? 'integer' : notationOf(def as Formatted)
    return { ...absence, kind: kindOf(def.type), notation, union: false, fields, rest }
  }
  const members = schemas.map(outlineOf)
  const kind = members.find((member) => member.kind !== 'scalar')?.kind ?? 'scalar'
  const alike = members.filter((member) => member.kind === kind)
  return {
    ...absence,
    kind,
    notation: sharedNotation(schemas),
    union: (!!options && alike.length > 1) || alike.some((member) => member.union),
    fields: new Map(alike.flatMap((member) => [...member.fields])),
    rest: alike.find((member) => member.rest)?.rest,
  }
}

const anything: Outline = {
  kind: 'open',
  notation: undefined,
  optional: false,
  defaulted: false,
  nullable: false,
  union: false,
  fields: /* @__PURE__ */ new Map(),
  rest: undefined,
}

const outlines = /* @__PURE__ */ new WeakMap<Schema, Outline>()

/**
 * The structure that a schema expects, for a converter whose format does not say which of its parts are lists.
 * No schema gives an open outline.
 * @example
 * converter({ types: ['text/uri-list'], read: ({ text, schema }) => (outlineOf(schema).kind === 'list' ? text().split('\n') : text()) })
 */
export function outlineOf(schema: Schema | undefined): Outline {
  if (!schema) return anything
  let outline = outlines.get(schema)
  if (!outline) {
    outline = draw(shapeOf(schema))
    outlines.set(schema, outline)
  }
  return outline
}
