import { converter, type Extensions, type Payload, UsageError } from '../index.ts'
import { isObject } from './values.ts'
import { readXml } from './xml-read.ts'
import { elementName, writeXml } from './xml-write.ts'

/** The options of `xml`. */
export interface XmlOptions {
  /** The name of the root element that is written. Any name is read. Default `response`. */
  root?: string
  /** The most elements in a request that hold other elements. Default 200,000: seven bytes can cost an object and a list. */
  maxObjects?: number
  /**
   * For a list that has two readings, by its element's name: the name of the items that it wraps, `'*'` if all its
   * children are items, or `false` if the element is itself an item.
   */
  lists?: Readonly<Record<string, string | false>>
}

/**
 * Reads and writes XML, chosen by Content-Type and Accept. Its text is bound to the schema like a form's.
 * @example
 * controller('/user').use(xml({ root: 'user' })).post('/', body(User), (user) => user)
 */
export function xml({ root = 'response', maxObjects = 200_000, lists = {} }: XmlOptions = {}): Extensions {
  if (typeof root !== 'string' || elementName(root) !== root)
    throw new UsageError('bad-option', `xml({ root }) takes an element name such as 'user', not '${root}'`)
  if (!(maxObjects >= 1))
    throw new UsageError('bad-option', `xml({ maxObjects }) takes a positive number, not ${maxObjects}`)
  if (!isObject(lists) || !Object.values(lists).every((each) => each === false || (each && typeof each === 'string')))
    throw new UsageError(
      'bad-option',
      "xml({ lists }) takes the name of each list's items, or false, as in { lines: 'line' }",
    )
  const read = (payload: Payload): unknown => readXml(payload, maxObjects, lists)
  return [
    converter({
      types: ['application/xml', 'text/xml'],
      endings: { xml: 'application/xml' },
      read,
      // A string is a document that the handler has written itself.
      writes: (value) => typeof value !== 'string',
      write: (value) => writeXml(value, root),
    }),
    // Not written: every browser asks for application/xhtml+xml, which this is not.
    converter({ types: ['application/*+xml'], read }),
  ]
}
