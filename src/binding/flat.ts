import { splitKey } from '../http/field-path.ts'
import type { Limits } from '../http/limits.ts'
import { brokenEscape, type FieldNotes } from '../http/url-encoded.ts'
import { type Shape, shapeOf } from './shape.ts'
import { type Branch, descend, nestFields, type TextTree } from './tree.ts'

/** The fields of a query or a form, before their keys are read as paths. */
export interface FlatFields extends FieldNotes<TextTree> {
  values: ReadonlyMap<string, readonly TextTree[]>
}

/** Gives the empty brackets of `items[][name]` their indexes: a name that comes again starts the next item. */
function numbered(fields: readonly [string, TextTree][], limits: Limits): [string, TextTree[]][] {
  const lists = new Map<string, { index: number; names: Set<string> }>()
  return fields.map(([given, value]) => {
    // Anything past the limit is refused when the key is split.
    const pieces = given.split(/\[\](?=[.[])/)
    if (pieces.length > limits.depth) return [pieces.join('[0]'), [value]]
    let key = pieces[0] as string
    for (let at = 1; at < pieces.length; at++) {
      const name = pieces[at] as string
      const list = lists.get(key) ?? { index: 0, names: new Set() }
      lists.set(key, list)
      // A name that leads to a list of its own is expected to come again.
      if (list.names.has(name) && at === pieces.length - 1 && !name.endsWith('[]')) {
        list.index++
        list.names.clear()
      }
      list.names.add(name)
      key += `[${list.index}]${name}`
    }
    return [key, [value]]
  })
}

function nest({ values, unnumbered }: FlatFields, wanted: (key: string) => boolean, limits: Limits): Branch {
  const apart = new Set(unnumbered?.map(([key]) => key))
  const plain = [...values].filter(([key]) => wanted(key) && !apart.has(key))
  const items = unnumbered?.filter(([key]) => wanted(key))
  return nestFields(items ? [...plain, ...numbered(items, limits)] : plain, limits)
}

function refuseBroken({ broken }: FlatFields, isRead: (key: string) => boolean): void {
  const name = broken?.find(isRead)
  if (name !== undefined) throw brokenEscape(name)
}

const firstStep = (key: string): string | undefined => splitKey(key.slice(0, 1024))[0]

/** Whether a schema for all the fields looks at those whose keys start with a name. */
function reads({ def }: Shape, name: string | undefined): boolean {
  const members = def.options ?? (def.left && def.right && [def.left, def.right])
  if (members) return members.some((member) => reads(shapeOf(member), name))
  return !def.shape || !!def.catchall || Object.keys(def.shape).some((key) => firstStep(key) === name)
}

/** All the fields as a tree. A broken escape counts only in one that the schema reads. */
export function allFields(fields: FlatFields, shape: Shape, limits: Limits): Branch {
  refuseBroken(fields, (key) => reads(shape, firstStep(key)))
  return fields.unnumbered ? nest(fields, () => true, limits) : nestFields(fields.values, limits)
}

/** The values of one name; for a `nested` schema, with the keys below it. */
export function oneField(fields: FlatFields, name: string, nested: boolean, limits: Limits): TextTree {
  if (!nested || (name.includes('[]') && fields.values.has(name))) {
    if (fields.broken?.includes(name)) throw brokenEscape(name)
    return fields.values.get(name)
  }
  const isBelow = (key: string): boolean => key.startsWith(name) && /^$|^[.[]/.test(key.slice(name.length))
  refuseBroken(fields, isBelow)
  return descend(nest(fields, isBelow, limits), name)
}
