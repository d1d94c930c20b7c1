import { type Outline, outlineOf, type Payload, type TextTree, textual } from '../index.ts'
import { fieldOf, itemOf } from './outline.ts'
import { type Branch, listItem, put } from './values.ts'
import { type Element, parseXml } from './xml-parse.ts'

/** The name of a list's items, where there is no schema to say that it is one. */
export const ITEM = 'item'
/** The field that takes the text of `<price currency="EUR">9.50</price>`. */
const TEXT = 'value'

const hasText = ({ text }: Element): boolean => !!text?.trim()

function byName({ attributes, children }: Element): Map<string, Element[]> {
  const groups = new Map<string, Element[]>()
  for (const each of attributes.length ? attributes.concat(children) : children) {
    const group = groups.get(each.name)
    if (group) group.push(each)
    else groups.set(each.name, [each])
  }
  return groups
}

/** Whether the only element under a list's name is an item of it, rather than a wrapper around its items. */
function isItem(element: Element, item: Outline): boolean {
  const { attributes, children } = element
  if (!children.length) return hasText(element) || attributes.some(({ name }) => fieldOf(item, name))
  if (item.kind !== 'object') return false
  return children.some((child) => {
    const field = fieldOf(item, child.name)
    const plain = !child.children.length && !child.attributes.length
    if (plain && hasText(child)) return !!field || !item.fields.has(TEXT)
    return child.name !== ITEM && item.fields.has(child.name) && (plain || field?.kind !== 'scalar')
  })
}

function readList(items: readonly Element[], list: Outline): TextTree[] {
  return items.map((element, index) => {
    const item = itemOf(list, index)
    return item.kind === 'open' ? readOpen(element) : listItem(readElement(element, item))
  })
}

/** Reads the elements and attributes that share a name. */
function readField(group: Element[], field: Outline): TextTree {
  const first = group[0] as Element
  if (field.kind === 'list' && (group.length > 1 || isItem(first, itemOf(field, 0)))) return readList(group, field)
  if (group.length > 1) return group.map((element) => readElement(element, field))
  const value = readElement(first, field)
  // Binding would take a list of one for a single value.
  if (field.kind === 'open' && Array.isArray(value) && value.length === 1) return { 0: value[0] }
  const empty = first.text === '' && !first.children.length && !first.attributes.length
  // As in a form, a blank stands for an object that is absent, unless that object may have no fields.
  return empty && field.kind === 'object' && needsFields(field) ? '' : value
}

const needsFields = ({ fields }: Outline): boolean => [...fields.values()].some((schema) => !outlineOf(schema).optional)

/** With no schema to ask: `<item>`s and repeated names make lists. */
function readOpen(element: Element): TextTree {
  const { text, attributes, children } = element
  if (text === null || (!children.length && !attributes.length)) return text
  if (!attributes.length && children.every(({ name }) => name === ITEM)) return children.map(readOpen)
  const branch: Branch = hasText(element) ? { [TEXT]: text } : {}
  for (const [name, group] of byName(element))
    put(branch, name, group.length > 1 ? group.map(readOpen) : readOpen(group[0] as Element))
  return branch
}

const noFields: Branch = /* @__PURE__ */ Object.freeze({})

function readElement(element: Element, outline: Outline): TextTree {
  const { text, attributes, children } = element
  if (text === null || outline.kind === 'open') return readOpen(element)
  // Markup inside a scalar is reported by binding, not dropped.
  if (outline.kind === 'scalar') return children.length ? noFields : text
  if (outline.kind === 'list') return !children.length && hasText(element) ? text : readList(children, outline)
  const branch: Branch = {}
  if (hasText(element) && fieldOf(outline, TEXT)) branch[TEXT] = text
  else if (!children.length && hasText(element)) return text
  else if (!children.length && !attributes.length) return noFields
  for (const [name, group] of byName(element)) {
    const field = fieldOf(outline, name)
    if (field) put(branch, name, readField(group, field))
  }
  return branch
}

/** The encoding that an XML declaration names. UTF-16 is left to the first bytes: strings saved as UTF-8 often claim it. */
function declaredEncoding(bytes: Uint8Array): string | undefined {
  const start = String.fromCharCode(...bytes.subarray(0, 200))
  const encoding = /^\s*<\?xml\s[^>]*?encoding\s*=\s*["']([\w.-]+)/.exec(start)?.[1]
  return encoding && !/^utf-?16/i.test(encoding) ? encoding : undefined
}

export function readXml({ bytes, text, limits, schema }: Payload, maxObjects: number): unknown {
  const root = parseXml(text(declaredEncoding(bytes)), limits, maxObjects)
  const outline = outlineOf(schema)
  return outline.kind === 'open' ? readOpen(root) : textual(readElement(root, outline))
}
