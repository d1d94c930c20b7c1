// XML and CSV do not say which of their parts are lists or objects, so their readers ask the schema.
import { type Outline, outlineOf } from '../index.ts'

export const itemOf = (list: Outline, index: number): Outline =>
  outlineOf((list.fields.size ? list.fields.get(`${index}`) : undefined) ?? list.rest)

/** `undefined` for a name that the schema would drop. */
export function fieldOf(object: Outline, name: string): Outline | undefined {
  const schema = object.fields.get(name) ?? object.rest
  return schema || object.kind === 'open' ? outlineOf(schema) : undefined
}

/** The single values that an object cannot do without. A union has none that is sure to be needed. */
export const requiredOf = ({ fields, union }: Outline): string[] =>
  union
    ? []
    : [...fields].flatMap(([name, schema]) => {
        const { kind, optional } = outlineOf(schema)
        return kind === 'scalar' && !optional ? [name] : []
      })
