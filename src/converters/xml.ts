import { converter, type Extensions, type Payload, UsageError } from '../index.ts'
import { readXml } from './xml-read.ts'
import { elementName, writeXml } from './xml-write.ts'

/** The options of `xml`. */
export interface XmlOptions {
  /** The name of the root element that is written. Any name is read. Default `response`. */
  root?: string
  /** The most elements in a request that hold other elements. Default 200,000: seven bytes can cost an object and a list. */
  maxObjects?: number
}

/**
 * Reads and writes XML, chosen by Content-Type and Accept. Its text is bound to the schema like a form's.
 * @example
 * controller('/user').use(xml({ root: 'user' })).post('/', body(User), (user) => user)
 */
export function xml({ root = 'response', maxObjects = 200_000 }: XmlOptions = {}): Extensions {
  if (typeof root !== 'string' || elementName(root) !== root)
    throw new UsageError('bad-option', `xml({ root }) takes an element name such as 'user', not '${root}'`)
  if (!(maxObjects >= 1))
    throw new UsageError('bad-option', `xml({ maxObjects }) takes a positive number, not ${maxObjects}`)
  const read = (payload: Payload): unknown => readXml(payload, maxObjects)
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
