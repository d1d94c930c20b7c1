import * as fc from 'fast-check'
import * as zod from 'zod'
import type * as z from 'zod/v4/core'
import { accepts } from '../../binding/shape.ts'
import type { Schema } from '../../index.ts'
import { either, flawsOf, leaf, preferring, type Samples, type Values } from './arbitraries.ts'
import { lengthsOf, lengthsOutside, rulesOf, wordsOf } from './rules.ts'
import { bigints, dates, files, numbers } from './scalars.ts'
import { strings, word } from './strings.ts'

/** From this depth on, a value has only what it cannot do without. */
const SPARSE = 5
const DEEPEST = 24

export const isRecord = (value: unknown): value is Record<string, unknown> =>
  typeof value === 'object' && !!value && Object.getPrototypeOf(value) === Object.prototype

const text = strings([])
const anything = leaf(either(text.valid, numbers([]).valid, fc.boolean(), fc.constantFrom<unknown>({}, [], null)))
/** Stands for a schema that nothing fits, or nothing that is shallow enough. */
const impossible: Samples = { ...leaf(fc.constant(undefined)), height: Infinity }

/** The lists and objects of which one member is flawed, and the others are valid. */
const withOneFlawed = (members: readonly Samples[]): Pick<Samples, 'flawed' | 'places'>[] =>
  members.map(({ flawed, places }, place) => ({
    flawed: fc.tuple(...members.map(({ valid }, index) => (index === place ? flawed : valid))),
    places,
  }))

const heightOver = (members: readonly Samples[]): number => 1 + Math.max(0, ...members.map(({ height }) => height))

/** Makes values for schemas. One instance serves one route, so that no route's values depend on another's. */
export class Sampler {
  readonly #known = new Map<z.$ZodType, Samples[]>()

  /** No schema means a string. Another library's is read through its Standard JSON Schema, if it has one. */
  of(schema: Schema | undefined): Samples {
    if (!schema) return text
    if ('_zod' in schema) return this.#at(schema as z.$ZodType, 0)
    try {
      const { jsonSchema } = schema['~standard'] as { jsonSchema?: { input(options: object): never } }
      return jsonSchema ? this.#at(zod.fromJSONSchema(jsonSchema.input({ target: 'draft-2020-12' })), 0) : anything
    } catch {
      // The standard's way to say that a schema has no JSON Schema.
      return anything
    }
  }

  #at(schema: z.$ZodType, depth: number): Samples {
    if (depth > DEEPEST) return impossible
    const byDepth = this.#known.get(schema) ?? []
    this.#known.set(schema, byDepth)
    if (byDepth[depth]) return byDepth[depth]
    // A union can be among its own members.
    byDepth[depth] = impossible
    const made = this.#make(schema as z.$ZodTypes, depth)
    const examples = zod.globalRegistry.get(schema)?.examples
    const valid =
      Array.isArray(examples) && examples.length ? either(made.valid, fc.constantFrom(...examples)) : made.valid
    const ruled =
      rulesOf(schema).length || /pipe|union|intersection|custom|literal|nonoptional/.test(schema._zod.def.type)
    byDepth[depth] = { ...made, valid: ruled ? preferring(valid, (value) => accepts(schema, value)) : valid }
    return byDepth[depth]
  }

  #make(schema: z.$ZodTypes, depth: number): Samples {
    const { def, values, pattern } = schema._zod
    const same = (inner: z.$ZodType): Samples => this.#at(inner, depth)
    const orElse = (absent: null | undefined, inner: z.$ZodType): Samples => {
      const present = depth < SPARSE ? same(inner) : impossible
      if (present.height === Infinity) return leaf(fc.constant(absent))
      return { ...present, valid: either(fc.constant(absent), { arbitrary: present.valid, weight: 3 }), height: 0 }
    }
    switch (def.type) {
      case 'string':
        return strings(rulesOf(schema))
      case 'template_literal':
        return strings([{ format: 'regex', pattern }])
      case 'number':
        return numbers(rulesOf(schema))
      case 'bigint':
        return bigints(rulesOf(schema))
      case 'date':
        return dates(rulesOf(schema))
      case 'file':
        return files(rulesOf(schema))
      case 'boolean':
        return leaf(fc.boolean(), 2)
      case 'enum':
      case 'literal':
      case 'null':
      case 'undefined':
        return values?.size ? leaf(fc.constantFrom(...values), `${String([...values][0])}x`) : impossible
      case 'custom':
        return leaf(either(anything.valid, files([]).valid, dates([]).valid))
      case 'never':
        return impossible
      case 'optional':
      case 'default':
      case 'prefault':
        return orElse(undefined, def.innerType)
      case 'nullable':
        return orElse(null, def.innerType)
      case 'lazy':
        return same((schema as z.$ZodLazy)._zod.innerType)
      case 'pipe':
        return this.#pipe(schema as z.$ZodPipe, depth)
      case 'union':
        return this.#union(def.options.map(same), depth)
      case 'intersection':
        return this.#intersection(same(def.left), same(def.right))
      case 'object':
        return this.#object(def, depth)
      case 'record':
        return this.#record(def, depth)
      case 'tuple':
        return this.#tuple(def, depth)
      case 'array':
        return this.#list(schema, def.element, depth, (items) => items)
      case 'set':
        return this.#list(schema, def.valueType, depth, (items) => new Set(items))
      default:
        return 'innerType' in def ? same(def.innerType) : anything
    }
  }

  /** What a transform takes cannot be read from it. What it gives, as it is or as text, is a good guess. */
  #pipe(schema: z.$ZodPipe, depth: number): Samples {
    const { def } = schema._zod
    const words = wordsOf(schema)
    if (words.length) return leaf(fc.constantFrom(...words))
    const input = this.#at(def.in, depth)
    if (def.out._zod.def.type === 'transform') return input
    const output = this.#at(def.out, depth)
    const spelled = output.valid.map((value) =>
      value instanceof Date ? value.toISOString() : isRecord(value) ? JSON.stringify(value, spellBigint) : `${value}`,
    )
    return { ...input, valid: either(output.valid, spelled, input.valid), ...flawsOf([], [input, output]) }
  }

  #union(members: readonly Samples[], depth: number): Samples {
    const height = Math.min(...members.map((member) => member.height))
    if (height === Infinity) return impossible
    const usable = members
      .filter((member) => (depth < SPARSE ? member.height < Infinity : member.height === height))
      .sort((a, b) => a.height - b.height)
    return { valid: either(...usable.map(({ valid }) => valid)), height, ...flawsOf([], usable) }
  }

  #intersection(left: Samples, right: Samples): Samples {
    const join = (a: Values, b: Values): Values =>
      fc
        .tuple(a, b, fc.boolean())
        .map(([under, over, swap]) => (isRecord(under) && isRecord(over) ? { ...under, ...over } : swap ? under : over))
    return {
      valid: join(left.valid, right.valid),
      height: Math.max(left.height, right.height),
      ...flawsOf([join(left.valid, right.flawed), join(right.valid, left.flawed)]),
    }
  }

  #fields(fields: readonly (readonly [string, Samples])[]): Samples {
    const members = fields.map(([, member]) => member)
    const toObject = (values: unknown): Record<string, unknown> =>
      Object.fromEntries(
        fields.map(([name], index) => [name, (values as unknown[])[index]]).filter(([, value]) => value !== undefined),
      )
    const valid = fc.tuple(...members.map((member) => member.valid)).map(toObject)
    const spoiled = withOneFlawed(
      members.map((member) => ({
        ...member,
        flawed: fc.oneof({ arbitrary: member.flawed, weight: member.places }, fc.constant(undefined)),
      })),
    ).map(({ flawed, places }) => ({ flawed: flawed.map(toObject), places }))
    const widened = valid.map((object) => ({ ...object, unknown: 'x' }))
    return { valid, height: heightOver(members), ...flawsOf([widened], spoiled) }
  }

  #object({ shape, checks }: z.$ZodObjectDef, depth: number): Samples {
    const made = this.#fields(Object.entries(shape).map(([name, field]) => [name, this.#at(field, depth + 1)]))
    const names = Object.keys(shape)
    if (!checks?.length || names.length < 2) return made
    // A rule over a whole object often wants a field to repeat the one before, as a password's confirmation does.
    const echoed = fc
      .tuple(made.valid, fc.nat(names.length - 2))
      .map(([object, at]) => ({ ...Object(object), [`${names[at + 1]}`]: Object(object)[`${names[at]}`] }))
    return { ...made, valid: either(made.valid, echoed) }
  }

  #record({ keyType, valueType }: z.$ZodRecordDef, depth: number): Samples {
    const names = keyType._zod.values
    if (names) return this.#fields([...names].map((name) => [String(name), this.#at(valueType, depth + 1)]))
    const value = depth < SPARSE ? this.#at(valueType, depth + 1) : impossible
    if (value.height === Infinity) return leaf(fc.constant({}))
    const key = this.#at(keyType, depth + 1)
    const objects = (keys: Values, items: Values, minLength: number): Values =>
      fc.array(fc.tuple(keys.map(String), items), { minLength, maxLength: 3 }).map(Object.fromEntries)
    const keys = preferring(either<unknown>(word, key.valid), (name) => accepts(keyType, name))
    const flaws = [objects(keys, value.flawed, 1), objects(key.flawed, value.valid, 1)]
    return { valid: objects(keys, value.valid, 0), height: 0, ...flawsOf(flaws) }
  }

  #tuple({ items, rest }: z.$ZodTupleDef, depth: number): Samples {
    const members = items.map((item) => this.#at(item, depth + 1))
    const more = rest && depth < SPARSE ? fc.array(this.#at(rest, depth + 1).valid, { maxLength: 2 }) : fc.constant([])
    const valid = fc.tuple(fc.tuple(...members.map((member) => member.valid)), more).map(([fixed, others]) => {
      const list = [...fixed, ...others]
      return list.slice(0, list.findLastIndex((item) => item !== undefined) + 1)
    })
    const resized = [valid.map((list) => list.slice(0, -1)), valid.map((list) => [...list, 'x'])]
    return { valid, height: heightOver(members), ...flawsOf(resized, withOneFlawed(members)) }
  }

  #list(schema: z.$ZodType, element: z.$ZodType, depth: number, collect: (items: unknown[]) => unknown): Samples {
    const { min, max } = lengthsOf(rulesOf(schema))
    const item = min || depth < SPARSE ? this.#at(element, depth + 1) : impossible
    if (item.height === Infinity) return min ? impossible : leaf(fc.constant(collect([])))
    const lists = (minLength: number, maxLength: number): fc.Arbitrary<unknown[]> =>
      fc.array(item.valid, { minLength, maxLength: Math.max(minLength, maxLength), size: 'max' })
    const valid = lists(min, Math.min(max, min + (depth >= SPARSE ? 0 : depth < 2 && !item.height ? 6 : 3)))
    const resized = lengthsOutside({ min, max }, 200).map((length) =>
      item.valid.map((each) => Array(length).fill(each)),
    )
    const flawed = fc.tuple(item.flawed, valid).map(([first, list]) => [first, ...list.slice(1)])
    return {
      valid: valid.map(collect),
      height: min ? item.height + 1 : 0,
      ...flawsOf(resized, [{ flawed, places: item.places }]),
    }
  }
}

const spellBigint = (_key: string, value: unknown): unknown => (typeof value === 'bigint' ? `${value}` : value)
