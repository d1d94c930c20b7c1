/** An element or an attribute, without its namespace prefix. */
export interface Element {
  readonly name: string
  /** The namespace that its prefix stands for. It is `''` with no prefix, and for the default namespace. */
  readonly space: string
  /** `null` for `xsi:nil`. */
  readonly text: string | null
  readonly attributes: readonly Element[]
  readonly children: readonly Element[]
}

/** The name of a list's items, where there is no schema to say that it is one. */
export const ITEM = 'item'
/** The field that takes the text of `<price currency="EUR">9.50</price>`. */
export const TEXT = 'value'

export const hasText = ({ text }: Element): boolean => !!text?.trim()

export function byName(parts: readonly Element[]): Map<string, Element[]> {
  const groups = new Map<string, Element[]>()
  for (const part of parts) {
    const group = groups.get(part.name)
    if (group) group.push(part)
    else groups.set(part.name, [part])
  }
  return groups
}

/** Where namespaces share a name, as `link` and `atom:link` do, it means the one with no prefix, else the parent's. */
function withoutNamesakes(parts: readonly Element[], parent: string): readonly Element[] {
  if (parts.every(({ space }) => space === parts[0]?.space)) return parts
  const rank = ({ space }: Element): number => (space ? Number(space === parent) : 2)
  const best = new Map<string, number>()
  for (const part of parts) best.set(part.name, Math.max(rank(part), best.get(part.name) ?? 0))
  return parts.filter((part) => rank(part) === best.get(part.name))
}

/** The attributes and children that may be an object's fields. */
export function fieldsOf({ attributes, children, space }: Element): Map<string, Element[]> {
  const own = withoutNamesakes(children, space)
  return byName(attributes.length ? withoutNamesakes(attributes, space).concat(own) : own)
}
