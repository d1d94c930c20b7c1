import type { Schema } from '../contracts/resolver.ts'
import { type Definition, definitionsOf, internalsOf, isCustom, MOST_DEFINITIONS, type Shape } from './shape.ts'

/** What a schema holds, at any depth. */
export interface Survey {
  /** The number of schemas and checks in it. */
  size: number
  /** It runs the user's functions. */
  custom: boolean
  /** It takes a value that JSON can only carry as another, such as a date. */
  revives: boolean
  /** It has an intersection. */
  merges: boolean
  /** The most schemas that zod may try on one value. There is no bound where a union or an intersection holds itself. */
  breadth: number
}

/** The members of a definition that hold one schema. */
export const SINGLE_PARTS = [
  'innerType',
  'in',
  'out',
  'element',
  'keyType',
  'valueType',
  'catchall',
  'rest',
  'left',
  'right',
] as const

function partsOf(schema: Schema): Schema[] {
  const { def, innerType } = internalsOf(schema) ?? {}
  if (!def) return []
  return [innerType, SINGLE_PARTS.map((name) => def[name]), def.items, def.options, Object.values(def.shape ?? {})]
    .flat()
    .filter((part) => !!part)
}

/** Whether several schemas may each go through the same value. */
const forks = ({ options, discriminator, unionFallback, left }: Definition): boolean =>
  !!left || (!!options && (!discriminator || !!unionFallback))

/** Counts a schema once for each place where it is used. */
function breadthOf(root: Schema, forking: boolean): number {
  const known = new Map<Schema, number>()
  function count(schema: Schema): number {
    if (!known.has(schema)) {
      // What a schema finds when it meets itself.
      known.set(schema, forking ? Infinity : 0)
      known.set(
        schema,
        partsOf(schema).reduce((sum, part) => sum + count(part), 1),
      )
    }
    return known.get(schema) ?? 0
  }
  return count(root)
}

/** Whether JSON has no such value as a schema takes. */
export const needsReviving = ({ type, values }: Definition): boolean =>
  /^(date|bigint|set|map)$/.test(type) || !!values?.some((value) => typeof value === 'bigint')

/** Surveys a schema once, and keeps the result on its shape. */
export function surveyOf(shape: Shape & { survey?: Survey }): Survey {
  if (!shape.survey) {
    const definitions = definitionsOf(shape.schema)
    const endless = definitions.length > MOST_DEFINITIONS
    shape.survey = {
      size: definitions.length,
      custom: isCustom(shape.schema),
      revives: endless || definitions.some(needsReviving),
      merges: definitions.some(({ left }) => left),
      breadth: endless ? Infinity : breadthOf(shape.schema, definitions.some(forks)),
    }
  }
  return shape.survey
}
