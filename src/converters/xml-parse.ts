import type { XmlElement, XmlNode, XmlText } from '@rgrove/parse-xml'
import { Parser } from '@rgrove/parse-xml/dist/lib/Parser.js'
import { problem } from '../http/http-error.ts'
import { type Limits, overLimit } from '../http/limits.ts'
import type { Element } from './xml-element.ts'

const none: readonly Element[] = []

// Not `instanceof`: bundlers for Workers take the package's classes from another file than its parser.
const isText = (node: XmlNode | undefined): node is XmlText => node?.type === 'text'
const isElement = (node: XmlNode): node is XmlElement => node.type === 'element'

/** Also undoes the `_x0020_` escapes that stand for characters which a name cannot hold. */
function localName(name: string): string {
  const local = name.slice(name.indexOf(':') + 1)
  if (!local.includes('_x')) return local
  if (local === '_x_') return ''
  return local.replace(/_x([\dA-F]{4})_/g, (_, code: string) => String.fromCharCode(Number.parseInt(code, 16)))
}

/** The attributes of each open element, the root's first. */
type Scopes = readonly (Record<string, string> | undefined)[]

function spaceOf(name: string, scopes: Scopes): string {
  const colon = name.indexOf(':')
  if (colon < 0) return ''
  const declared = (key: string): string | undefined => scopes.findLast((scope) => scope?.[key] !== undefined)?.[key]
  const prefix = name.slice(0, colon)
  const space = declared(`xmlns:${prefix}`) ?? prefix
  return space === declared('xmlns') ? '' : space
}

function compact(
  { name, attributes, children: [first] }: XmlElement,
  children: Element[] | undefined,
  scopes: Scopes,
): Element {
  let text: string | null = isText(first) ? first.text : ''
  const kept: Element[] = []
  for (const key in attributes) {
    const value = attributes[key] as string
    if (key.endsWith(':nil') && (value === 'true' || value === '1')) text = null
    else if (!/^(xmlns$|xmlns:|xml:|xsi:)/.test(key))
      kept.push({ name: localName(key), space: spaceOf(key, scopes), text: value, attributes: none, children: none })
  }
  // A copy of a list has no spare capacity.
  return {
    name: localName(name),
    space: spaceOf(name, scopes),
    text,
    attributes: kept.length ? kept.slice() : none,
    children: children?.slice() ?? none,
  }
}

const tooManyObjects = (most: number): Error =>
  problem(
    413,
    `The request is past the limit of ${most} elements that hold others. The server can raise it with xml({ maxObjects }).`,
  )

interface Progress {
  readonly limits: Limits
  readonly maxObjects: number
  /** The elements so far that hold others. */
  objects: number
  /** The children so far of each open element. The first holds the root. */
  readonly open: (Element[] | undefined)[]
  readonly scopes: Scopes[number][]
}

/** The parser's private fields. Its constructor does the parsing, so our own state has to ride in its options. */
interface Internals {
  options: Progress
  scanner: { string: string; charIndexToByteIndex(): number }
}

/**
 * The library's own tree takes some 300 bytes an element, and is built at any depth. This keeps its
 * checks, but counts the depth on the way down and shrinks each element as it ends.
 */
class BoundedParser extends Parser {
  private get internals(): Internals {
    return this as unknown as Internals
  }

  override consumeElement(): boolean {
    this.internals.options.open.push(undefined)
    const found = super.consumeElement()
    this.internals.options.open.pop()
    return found
  }

  // Called once for each start tag.
  override consumeAttributes(): Record<string, string> {
    const { open, scopes, limits } = this.internals.options
    if (open.length - 1 > limits.depth) throw overLimit('depth', limits)
    const attributes = super.consumeAttributes()
    scopes.length = open.length - 2
    scopes.push(attributes)
    return attributes
  }

  override addNode(node: XmlNode, index: number): boolean {
    if (isText(node)) return super.addNode(node, index)
    if (isElement(node)) {
      const { options } = this.internals
      const { open, scopes, maxObjects } = options
      if (open.at(-1) && ++options.objects > maxObjects) throw tooManyObjects(maxObjects)
      const siblings = open.at(-2) ?? []
      open[open.length - 2] = siblings
      scopes.length = open.length - 1
      siblings.push(compact(node, open.at(-1), scopes))
    } else if ('internalSubset' in node && node.internalSubset) {
      throw this.error('A DTD is not read. Remove the DOCTYPE, and write its entities out')
    }
    return true
  }

  // The library's message copies the line letter by letter, at 32 bytes each.
  override error(message: string): ReturnType<Parser['error']> {
    const { scanner } = this.internals
    const before = scanner.string.slice(0, scanner.charIndexToByteIndex())
    let line = 1
    for (let index = before.indexOf('\n'); index >= 0; index = before.indexOf('\n', index + 1)) line++
    const place = `line ${line}, column ${before.length - before.lastIndexOf('\n')}`
    return new SyntaxError(`${message.slice(0, 200)} (${place})`) as ReturnType<Parser['error']>
  }
}

/** The root of a well-formed document. Nothing is fetched, and no entity is known but XML's five. */
export function parseXml(text: string, limits: Limits, maxObjects: number): Element {
  const options = { limits, maxObjects, objects: 0, open: [[]] as Element[][], scopes: [], preserveDocumentType: true }
  // The library's own pass over line ends takes quadratic time. Templates leave blank lines at the top.
  const lines = text.replace(/\r\n?/g, '\n')
  new BoundedParser(/^\s+<\?xml\s/.test(lines) ? lines.trimStart() : lines, options)
  return options.open[0]?.[0] as Element
}
