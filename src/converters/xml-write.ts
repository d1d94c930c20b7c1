import { problem } from '../http/http-error.ts'
import { isObject, scalarText, visible } from './values.ts'
import { ITEM } from './xml-element.ts'

// A subset of XML's name characters that holds the letters of the common scripts.
const letters = 'A-Za-z_\\xC0-\\xD6\\xD8-\\xF6\\xF8-\\u02FF\\u0370-\\u037D\\u037F-\\u1FFF\\u3001-\\uD7FF'
const notInName = /* @__PURE__ */ new RegExp(`^[^${letters}]|[^${letters}\\d.-]|_(?=x_$|x[\\dA-F]{4})`, 'g')

const hex = (character: string): string => character.charCodeAt(0).toString(16).toUpperCase().padStart(4, '0')

/** A key as an element name, with SQL/XML's escapes: `first name` is `first_x0020_name`. */
export const elementName = (key: string): string => key.replace(notInName, (sign) => `_x${hex(sign)}_`) || '_x_'

// A reader would turn a bare carriage return into a line feed.
const entities: Record<string, string> = { '&': '&amp;', '<': '&lt;', '>': '&gt;', '\r': '&#13;' }

function escapeText(text: string): string {
  const [forbidden] = /[^\t\n\r -\uD7FF\uE000-\uFFFD\u{10000}-\u{10FFFF}]/u.exec(text) ?? []
  if (forbidden) throw problem(406, `The answer holds U+${hex(forbidden)}, which XML cannot carry. Ask for JSON.`)
  return text.replace(/[&<>\r]/g, (sign) => entities[sign] as string)
}

export function writeXml(value: unknown, root: string): string {
  let hasNull = false
  const element = (name: string, seen: unknown): string => {
    if (seen !== null && seen !== undefined) return `<${name}>${content(seen)}</${name}>`
    hasNull = true
    return `<${name} xsi:nil="true"/>`
  }
  const content = (seen: unknown): string => {
    if (!isObject(seen)) return escapeText(scalarText(seen))
    if (Array.isArray(seen)) return Array.from(seen, (item) => element(ITEM, visible(item))).join('')
    return Object.entries(seen)
      .map(([key, field]) => {
        const shown = visible(field, key)
        return shown === undefined ? '' : element(elementName(key), shown)
      })
      .join('')
  }
  const rest = element(root, visible(value)).slice(root.length + 1)
  const namespace = hasNull ? ' xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"' : ''
  return `<?xml version="1.0" encoding="UTF-8"?>\n<${root}${namespace}${rest}`
}
