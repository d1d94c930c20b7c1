import type { Path } from '../http/field-path.ts'
import { type Binding, Deferred, tryApart } from './binding.ts'
import { isPlainObject } from './json.ts'
import { isComposite, isKeyed, isList, isOpen, itemAt } from './kinds.ts'
import { accepts, type Shape, shapeOf } from './shape.ts'
import { memberFor } from './single.ts'
import { bindText } from './text.ts'
import type { Branch } from './tree.ts'

/** What a preprocess has made of text, to be converted for the schema behind it. */
export const afterPreprocess = (value: unknown, binding: Binding, owner?: Shape['def']): Deferred =>
  new Deferred(owner, (shape) => tryApart(binding, [], (trial) => convertRest(shape, value, [], trial)))

/** Converts the text that is left in a value. Its structure, and all that is not text, is the function's choice. */
function convertRest(shape: Shape, value: unknown, path: Path, outer: Binding): unknown {
  const { def } = shape
  outer.progress.work.spend(1)
  if (isOpen(shape)) return value
  if (value === undefined || typeof value === 'string') return convertText(shape, value, path, outer)
  const binding = shape.catching ? { ...outer, faults: undefined } : outer
  if (def.options || def.left) {
    const member = def.discriminator && isPlainObject(value) && memberFor(shape, value as Branch, binding)
    if (member) return convertRest(member, value, path, binding)
    return def.discriminator || typeof value !== 'object' || !value ? value : afterPreprocess(value, binding, def)
  }
  const convertPart = (part: Shape | undefined, item: unknown, key: string | number): unknown =>
    part && (binding.faults?.length ?? 0) <= binding.limits.errors
      ? convertRest(part, item, [...path, key], binding)
      : item
  if (isList(shape) && Array.isArray(value))
    return value.map((item, index) => convertPart(itemAt(shape, index), item, index))
  if (!isKeyed(shape) || !isPlainObject(value)) return value
  const { shape: declared = {}, valueType, catchall } = def
  const entries = [...new Set([...Object.keys(value), ...Object.keys(declared)])].map((name) => {
    const field = Object.hasOwn(declared, name) ? declared[name] : (valueType ?? catchall)
    return [name, convertPart(field && shapeOf(field), Object.hasOwn(value, name) ? value[name] : undefined, name)]
  })
  return Object.fromEntries(entries.filter(([name, item]) => item !== undefined || `${name}` in Object.prototype))
}

function convertText(shape: Shape, text: string | undefined, path: Path, binding: Binding): unknown {
  // The function may have chosen text on purpose, for a member that takes it.
  if (text !== undefined && shape.def.options && !isComposite(shape) && accepts(shape.schema, text)) return text
  if (!shape.def.coerce || !text) return bindText(shape, text, path, binding)
  // It may also have prepared a spelling that only zod's coercion reads.
  const { value, faults } = tryApart(binding, path, (trial) => bindText(shape, text, path, trial))
  return faults ? text : value
}
