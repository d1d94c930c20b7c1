// A list in XML is an element that wraps its items, or one that is repeated. With one element, these look alike.
import { type Outline, outlineOf } from '../index.ts'
import { fieldOf, itemOf, requiredOf } from './outline.ts'
import { Doubt } from './values.ts'
import { type Element, hasText, ITEM, TEXT } from './xml-element.ts'

/** By a list's name: the name of the items that it wraps, `*` for any, or `false` where it is an item itself. */
export type ListShapes = Readonly<Record<string, string | false>>

const isPlain = ({ children, attributes }: Element): boolean => !children.length && !attributes.length

/** Whether a child or an attribute could give the value of an object's field. */
function fills(part: Element, object: Outline): boolean {
  const field = fieldOf(object, part.name)
  if (!field) return false
  if (isPlain(part)) return hasText(part) || (part.name !== ITEM && object.fields.has(part.name))
  if (field.kind === 'scalar') return hasText(part)
  return part.name !== ITEM && object.fields.has(part.name)
}

const holdsFields = (element: Element, object: Outline): boolean =>
  element.attributes.some(({ name }) => object.fields.has(name)) ||
  element.children.some((child) => fills(child, object)) ||
  (hasText(element) && object.fields.has(TEXT))

const isComplete = (element: Element, object: Outline): boolean =>
  requiredOf(object).every(
    (field) =>
      (field === TEXT && hasText(element)) ||
      [element.attributes, element.children].some((parts) => parts.some(({ name }) => name === field)),
  )

const settle = (list: string, one: string | false, other: string | false): string => {
  const [first, second] = [one, other].map((each) => (each ? `'${each}'` : each))
  return `The server can settle it with xml({ lists: { ${list}: ${first} } }) or ${second}`
}

/** Whether an element under a list's name is an item of it, and not a wrapper around its items. */
function isItem(element: Element, item: Outline, repeated: boolean): boolean | Doubt {
  const { name, attributes, children } = element
  if (!children.length) return repeated || hasText(element) || attributes.some((each) => fieldOf(item, each.name))
  if (item.kind !== 'object') return repeated
  const inner = children.find((child) => !fills(child, item) && holdsFields(child, item))
  if (!inner) return repeated || holdsFields(element, item)
  if (!holdsFields(element, item)) return false
  const fits = isComplete(element, item)
  if (fits !== isComplete(inner, item) || !fits) return fits
  return new Doubt(
    `<${name}> could be one item, or a list of <${inner.name}> items. ${settle(name, false, inner.name)}`,
  )
}

/** A single value that stands before or after a run of one name, or that counts it, may describe the list. */
function strayAmong(children: readonly Element[]): { stray: Element; run: string } | undefined {
  const counts = new Map<string, number>()
  for (const { name } of children) counts.set(name, (counts.get(name) ?? 0) + 1)
  if (counts.size < 2) return undefined
  const [run, other] = [...counts].filter(([, count]) => count > 1).map(([name]) => name)
  if (run && !other) {
    const span = children.findLastIndex(({ name }) => name === run) - children.findIndex(({ name }) => name === run)
    const stray = children.find(({ name }) => name !== run) as Element
    return span + 1 === counts.get(run) ? { stray, run } : undefined
  }
  const stray = children.length === 2 && children.find(({ name, text }) => isCounter(name) && text?.trim() === '1')
  return stray ? { stray, run: (children.find((each) => each !== stray) as Element).name } : undefined
}

const isCounter = (name: string): boolean => /count|total|size|length|num/i.test(name)

/** The items in a wrapper, without the elements that describe the list, such as a count. */
export function unwrap({ name, children }: Element, list: Outline, shapes: ListShapes): readonly Element[] | Doubt {
  const named = Object.hasOwn(shapes, name) && shapes[name]
  if (named && named !== '*') return children.filter((child) => child.name === named)
  const item = outlineOf(list.rest)
  if (named || list.fields.size || item.kind === 'open') return children
  let items = children
  if (item.kind === 'object' && item.fields.size) {
    const names = new Set(children.flatMap((child) => (holdsFields(child, item) ? child.name : [])))
    const describes = (child: Element): boolean => !names.has(child.name) && (hasText(child) || !isPlain(child))
    if (names.size) items = children.filter((child) => !describes(child))
    else if (children.every((child) => isPlain(child) && isCounter(child.name) && child.text?.trim() === '0')) return []
  }
  const odd = item.union ? undefined : strayAmong(items)
  if (!odd || (item.kind !== 'scalar' && !isPlain(odd.stray) && !isCounter(odd.stray.name))) return items
  return new Doubt(
    `<${odd.stray.name}> could be an item like <${odd.run}>, or describe the list. ${settle(name, '*', odd.run)}`,
  )
}

/** The items of a list, from the elements and attributes that have its name. */
export function itemsOf(group: readonly Element[], list: Outline, shapes: ListShapes): readonly Element[] | Doubt {
  const { name } = group[0] as Element
  const shape = Object.hasOwn(shapes, name) ? shapes[name] : undefined
  const items: Element[] = []
  for (const element of group) {
    const single = shape === undefined ? isItem(element, itemOf(list, items.length), group.length > 1) : !shape
    const found = single instanceof Doubt ? single : single ? [element] : unwrap(element, list, shapes)
    if (found instanceof Doubt) return found
    for (const item of found) items.push(item)
  }
  return items
}
