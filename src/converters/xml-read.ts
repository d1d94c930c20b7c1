import { formatPath } from '../http/field-path.ts'
import { BindingError, type Outline, outlineOf, type Payload, type TextTree, textual } from '../index.ts'
import { fieldOf, itemOf } from './outline.ts'
import { type Branch, Doubt, listItem, put } from './values.ts'
import { byName, type Element, fieldsOf, hasText, ITEM, TEXT } from './xml-element.ts'
import { itemsOf, type ListShapes, unwrap } from './xml-lists.ts'
import { parseXml } from './xml-parse.ts'

/** With no schema to ask: `<item>`s and repeated names make lists. */
function readOpen(element: Element): TextTree {
  const { text, attributes, children } = element
  if (text === null || (!children.length && !attributes.length)) return text
  if (!attributes.length && children.every(({ name }) => name === ITEM)) return children.map(readOpen)
  const branch: Branch = hasText(element) ? { [TEXT]: text } : {}
  for (const [name, group] of byName(attributes.concat(children)))
    put(branch, name, group.length > 1 ? group.map(readOpen) : readOpen(group[0] as Element))
  return branch
}

const needsFields = ({ fields }: Outline): boolean => [...fields.values()].some((schema) => !outlineOf(schema).optional)

const noFields: Branch = /* @__PURE__ */ Object.freeze({})

/** Makes a tree of text in the shape that a schema expects. */
class Reader {
  readonly #shapes: ListShapes
  /** The way to the value that is being read. */
  readonly #path: (string | number)[] = []

  constructor(shapes: ListShapes) {
    this.#shapes = shapes
  }

  element(element: Element, outline: Outline): TextTree {
    const { text, attributes, children } = element
    if (text === null || outline.kind === 'open') return readOpen(element)
    // Markup inside a scalar is reported by binding, not dropped.
    if (outline.kind === 'scalar') return children.length ? noFields : text
    if (outline.kind === 'list')
      return !children.length && hasText(element) ? text : this.#list(unwrap(element, outline, this.#shapes), outline)
    const branch: Branch = {}
    if (hasText(element) && fieldOf(outline, TEXT)) branch[TEXT] = text
    else if (!children.length && hasText(element)) return text
    else if (!children.length && !attributes.length) return noFields
    for (const [name, group] of fieldsOf(element)) {
      const field = fieldOf(outline, name)
      this.#path.push(name)
      if (field) put(branch, name, this.#field(group, field))
      this.#path.pop()
    }
    return branch
  }

  #list(items: readonly Element[] | Doubt, list: Outline): TextTree[] {
    if (items instanceof Doubt)
      throw new BindingError([{ in: 'body', path: formatPath(this.#path), message: items.message }])
    return items.map((element, index) => {
      const item = itemOf(list, index)
      this.#path.push(index)
      const value = item.kind === 'open' ? readOpen(element) : listItem(this.element(element, item))
      this.#path.pop()
      return value
    })
  }

  /** Reads the elements and attributes that share a name. */
  #field(group: Element[], field: Outline): TextTree {
    const first = group[0] as Element
    if (field.kind === 'list' && (group.length > 1 || first.text !== null))
      return this.#list(itemsOf(group, field, this.#shapes), field)
    if (group.length > 1) return group.map((element) => this.element(element, field))
    const value = this.element(first, field)
    // Binding would take a list of one for a single value.
    if (field.kind === 'open' && Array.isArray(value) && value.length === 1) return { 0: value[0] }
    const empty = first.text === '' && !first.children.length && !first.attributes.length
    // As in a form, a blank stands for an object that is absent, unless that object may have no fields.
    return empty && field.kind === 'object' && needsFields(field) ? '' : value
  }
}

/** The encoding that an XML declaration names. UTF-16 is left to the first bytes: strings saved as UTF-8 often claim it. */
function declaredEncoding(bytes: Uint8Array): string | undefined {
  const start = String.fromCharCode(...bytes.subarray(0, 200))
  const encoding = /^\s*<\?xml\s[^>]*?encoding\s*=\s*["']([\w.-]+)/.exec(start)?.[1]
  return encoding && !/^utf-?16/i.test(encoding) ? encoding : undefined
}

export function readXml({ bytes, text, limits, schema }: Payload, maxObjects: number, lists: ListShapes): unknown {
  const root = parseXml(text(declaredEncoding(bytes)), limits, maxObjects)
  const outline = outlineOf(schema)
  return outline.kind === 'open' ? readOpen(root) : textual(new Reader(lists).element(root, outline))
}
