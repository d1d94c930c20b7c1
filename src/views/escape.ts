// Writes a value so that it stays data in the place where it stands.

import { UsageError } from '../http/usage-error.ts'
import type { Place } from './place.ts'
import { followScript, scriptData, unicodeEscape } from './script-place.ts'

/** A place, with the markup before it and the template's text up to the next value. */
export interface Hole {
  place: Place
  before: string
  after: string
}

const entities: Record<string, string> = { '&': '&amp;', '<': '&lt;', '>': '&gt;', '"': '&quot;' }
const entity = (sign: string): string => entities[sign] ?? `&#${sign.charCodeAt(0)};`

const escapeText = (text: string): string => text.replace(/[&<>"']/g, entity)

/** The value stays out of the message, as it may be a visitor's. */
function refuse(where: string, advice: string): never {
  throw new UsageError('bad-part', `html\`\` cannot put this value ${where}. ${advice}`)
}

const refuseCode = (where: string): never =>
  refuse(`in ${where}, where it would run`, 'Put it in quotes or give JSON.stringify(value). Code needs trustedHtml()')

/** After `<`, a name starts a tag if the template goes on to close one. All else is text, as in `a <${b}`. */
function afterOpen(text: string, hole: Hole): string {
  if (/^[a-z][\w:.-]*$/i.test(text) && !/^[^>]*</.test(hole.after)) return inTagName(text, hole)
  return escapeText(text).replace(/^[a-z/!?]/i, entity)
}

function inTagName(text: string, { place }: Hole): string {
  if (/^[\w:.-]*$/.test(text) && !/^script$/i.test(place.tag + text)) return text
  return refuse("in a tag's name", 'Give one name, other than script')
}

const flags =
  /^(autofocus|autoplay|checked|controls|disabled|hidden|loop|multiple|muted|open|readonly|required|selected)$/

/** One name, or flags such as `required disabled`. */
function amongAttributes(text: string, { place }: Hole): string {
  const names = text.split(/[\t\n\r ]+/).filter(Boolean)
  const staysOne = names.length < 2 && !(place.mode === 'name' && place.attribute.endsWith('-') && /\s/.test(text))
  if (names.every((name) => flags.test(name) || (staysOne && /^[\w:.@-]+$/.test(name)))) return text
  return refuse(`among the attributes of <${place.tag}>`, 'Give one name, or markup such as html`title="…"`')
}

const urlAttributes = /^(href|src|action|formaction|data|xlink:href)$/
const runsData = /^(script|iframe|frame|object|embed)$/

/** As a browser reads it, which skips leading spaces and every tab and line break. */
const schemeOf = (url: string): string | undefined =>
  /^[\0- ]*([a-z]+):/i.exec(url.replace(/[\t\n\r]/g, ''))?.[1]?.toLowerCase()

/** The attribute's value so far, with earlier values in it. */
const writtenSoFar = ({ place, before }: Hole): string => before.slice(before.lastIndexOf(place.quote || '=') + 1)

function inUrl(text: string, hole: Hole): string {
  const { tag, value } = hole.place
  if (value && schemeOf(value) === 'javascript') return inHandler(text, hole).replaceAll('%', '%25')
  // The template has settled the scheme, or that there is none.
  if (/^[^&]*[:/?#]/.test(value)) return text
  if (text.startsWith('/')) return text
  const earlier = writtenSoFar(hole).replace(/&#(\d+);/g, (_, code) => String.fromCharCode(code))
  const scheme = schemeOf(earlier + text + hole.after)
  const runs = scheme === 'javascript' || scheme === 'vbscript' || (scheme === 'data' && runsData.test(tag))
  // Not an error: one visitor's link must not take down a page that others see.
  return runs ? 'about:invalid' : text
}

function inHandler(text: string, hole: Hole): string {
  const { place } = hole
  // A slash that no value stands before starts a regular expression.
  const start = /^\s*\//.test(writtenSoFar(hole)) ? ';' : ''
  const code = place.value.replace(/&(quot|#34);/g, '"').replace(/&(apos|#39);/g, "'")
  return scriptData(text, followScript('', start + code)) ?? refuseCode(`the attribute ${place.attribute}`)
}

/** What an attribute's value must be once the browser has decoded its entities. */
function attributeText(text: string, hole: Hole): string {
  const { attribute, quote } = hole.place
  if (urlAttributes.test(attribute)) return inUrl(text, hole)
  const isHandler = /^on[a-z]{3}/.test(attribute)
  if (!isHandler && attribute !== 'srcdoc') return text
  // A value that is the whole of a handler or a document is meant as one.
  if (quote && hole.after.startsWith(quote) && !writtenSoFar(hole)) return text
  return isHandler ? inHandler(text, hole) : escapeText(text)
}

function inValue(text: string, hole: Hole): string {
  const { mode, quote, attribute } = hole.place
  const escaped = escapeText(attributeText(text, hole))
  if (quote) return escaped
  if (escaped || mode === 'value') return escaped.replace(/[\t\n\f\r =`]/g, entity)
  if (/^["']/.test(hole.after)) refuse(`in the attribute ${attribute}`, 'Put quotes around the whole of its value')
  // With nothing after the equals sign, the next attribute would become the value.
  return /^[\t\n\f\r ]/.test(hole.after) ? '""' : ''
}

const isScript = ({ tag, type }: Place): boolean =>
  tag === 'script' && /^\s*$|script|json|module|importmap|speculationrules/i.test(type)

function inRaw(text: string, { place, before, after }: Hole): string {
  const written = isScript(place)
    ? (scriptData(text, place.script) ?? refuseCode('a <script>')).replace(/[<>&]/g, unicodeEscape)
    : escapeText(text)
  const [begun] = /<[/!]?[\w-]*$/.exec(before.slice(-12)) ?? []
  if (begun && new RegExp(`^<(/${place.tag}|!--)`, 'i').test(begun + written + after)) {
    refuse(`after "${begun}"`, `It would change where the <${place.tag}> ends`)
  }
  return written
}

/** A space keeps the dashes of a value, or those before an empty one, from ending a comment with the template's `>`. */
const inComment = (text: string, { after }: Hole): string => escapeText(text) + (/^-?!?>/.test(after) ? ' ' : '')

const writers: Record<Place['mode'], (text: string, hole: Hole) => string> = {
  text: escapeText,
  open: afterOpen,
  tagName: inTagName,
  tag: amongAttributes,
  name: amongAttributes,
  equals: inValue,
  value: inValue,
  raw: inRaw,
  comment: inComment,
  declaration: (text) => escapeText(text).replace(/^-/, entity),
}

/** Throws where no escape would do. */
export const escapeFor = (text: string, hole: Hole): string => writers[hole.place.mode](text, hole)
