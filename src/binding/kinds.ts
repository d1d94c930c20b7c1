// Questions about what a schema takes, for input that may have parts.
import type { Schema } from '../contracts/resolver.ts'
import { internalsOf, type Shape, shapeOf } from './shape.ts'

const some = (options: readonly Schema[] | undefined, test: (shape: Shape) => boolean): boolean =>
  !!options?.some((option) => test(shapeOf(option)))

export const isList = ({ def: { type } }: Shape): boolean => type === 'array' || type === 'tuple' || type === 'set'

export const isKeyed = ({ def: { type } }: Shape): boolean => type === 'object' || type === 'record' || type === 'map'

/** It says nothing of the form of its input. */
export const isOpen = ({ def: { type } }: Shape): boolean => /^(any|unknown|custom|transform|foreign|never)$/.test(type)

export const isPreprocess = ({ def }: Shape): boolean => def.type === 'transform' || some(def.options, isPreprocess)

/** The schema that gets what a preprocess gives. */
function behind({ schema }: Shape): Schema | undefined {
  let out: Schema | undefined
  for (let zod = internalsOf(schema); zod; zod = internalsOf(zod.def.innerType ?? zod.def.in ?? zod.innerType))
    out = zod.def.out ?? out
  return out
}

/** Whether a schema takes several values or named ones, and so reads nested keys. */
export function isComposite(shape: Shape): boolean {
  const { type, left, options } = shape.def
  if (isList(shape) || isKeyed(shape) || left) return true
  const out = type === 'transform' && behind(shape)
  return out ? isComposite(shapeOf(out)) : some(options, isComposite)
}

export const takesList = (shape: Shape): boolean => isList(shape) || some(shape.def.options, takesList)

export const takesFile = (shape: Shape): boolean =>
  shape.def.type === 'file' || isOpen(shape) || some(shape.def.options, takesFile)

/** Whether it names `null` or `''` as a value, for a blank to stand for. */
export const namesBlank = (shape: Shape): boolean =>
  shape.nullable ||
  !!shape.values?.some((value) => value === '' || value === null) ||
  some(shape.def.options, namesBlank)

/** The schema of a list's item. */
export function itemAt({ def }: Shape, index: number): Shape | undefined {
  const item = def.element ?? def.valueType ?? def.items?.[index] ?? def.rest
  return item ? shapeOf(item) : undefined
}
