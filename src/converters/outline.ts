// XML and CSV do not say which of their parts are lists or objects, so their readers ask the schema.
import { type Outline, outlineOf } from '../index.ts'

export const itemOf = (list: Outline, index: number): Outline =>
  outlineOf((list.fields.size ? list.fields.get(`${index}`) : undefined) ?? list.rest)

/** `undefined` for a name that the schema would drop. */
export function fieldOf(object: Outline, name: string): Outline | undefined {
  const schema = object.fields.get(name) ?? object.rest
  return schema || object.kind === 'open' ? outlineOf(schema) : undefined
}

const required = /* @__PURE__ */ new WeakMap<Outline, readonly string[]>()

/** The single values that an object cannot do without. A union has none that is sure to be needed. */
export function requiredOf(object: Outline): readonly string[] {
  const isNeeded = (name: string): boolean => {
    const { kind, optional } = outlineOf(object.fields.get(name))
    return kind === 'scalar' && !optional
  }
  const names = required.get(object) ?? (object.union ? [] : [...object.fields.keys()].filter(isNeeded))
  required.set(object, names)
  return names
}
