// Follows markup as a browser's tokenizer does, to know where a value would stand.

import { followScript, type Nesting } from './script-place.ts'

/** Where some markup has ended. */
export interface Place {
  /** `open` is just past a `<`, `tag` is between attributes, and `raw` is the text of a `script`, a `title` or the like. */
  readonly mode: 'text' | 'open' | 'tagName' | 'tag' | 'name' | 'equals' | 'value' | 'raw' | 'comment' | 'declaration'
  /** In lower case, and with its slash for an end tag. */
  readonly tag: string
  readonly attribute: string
  /** The quote around the attribute's value, if it has one. */
  readonly quote: string
  /** The template's own text in that value so far. */
  readonly value: string
  /** The tag's `type` attribute. */
  readonly type: string
  /** What is open in a `script` element. */
  readonly script: Nesting
  /** In a script, `<!--` and then `<script>` keep the next `</script>` from ending it. */
  readonly hiding?: 'comment' | 'script' | undefined
}

export const inText: Place = { mode: 'text', tag: '', attribute: '', quote: '', value: '', type: '', script: '' }

const rawElements = /^(script|style|title|textarea|xmp|iframe|noembed|noframes)$/

/** How much of the markup was read, and the place after it. */
type Move = [length: number, next: Place]

/** The white space of HTML is narrower than that of `\s`. */
const space = /^[\t\n\f\r ]*/
const nameEnds = { tag: /[\t\n\f\r />]|$/, attribute: /[\t\n\f\r />=]|$/ }

function through(end: string, rest: string, place: Place, next: Place): Move {
  const index = rest.indexOf(end)
  return index < 0 ? [rest.length, place] : [index + end.length, next]
}

function afterOpen(rest: string): Move {
  if (/^(\/|[a-z])/i.test(rest)) return [1, { ...inText, mode: 'tagName', tag: rest.charAt(0).toLowerCase() }]
  const [empty] = /^!---?>/.exec(rest) ?? []
  if (empty) return [empty.length, inText]
  if (rest.startsWith('!--')) return [3, { ...inText, mode: 'comment' }]
  return [0, /^[!?]/.test(rest) ? { ...inText, mode: 'declaration' } : inText]
}

function betweenAttributes(rest: string, place: Place): Move {
  const [gap = ''] = /^[\t\n\f\r /]*/.exec(rest) ?? []
  const sign = rest[gap.length]
  // An equals sign after a slash starts a name, and not a value.
  if (place.attribute && gap.includes('/')) return [0, { ...place, attribute: '' }]
  if (sign === undefined) return [gap.length, place]
  if (sign === '=' && place.attribute) return [gap.length + 1, { ...place, mode: 'equals' }]
  if (sign !== '>') return [gap.length + 1, { ...place, mode: 'name', attribute: sign.toLowerCase() }]
  // In SVG, `<title/>` has no content.
  const isRaw = rawElements.test(place.tag) && (place.tag === 'script' || !gap.endsWith('/'))
  // The `>` is left, which tells a script's first slash from one that divides a value.
  return isRaw ? [gap.length, { ...place, mode: 'raw', attribute: '' }] : [gap.length + 1, inText]
}

/** With no letter after `</`, a browser skips to the next `>`. */
const inTagName = (rest: string, place: Place): Move =>
  place.tag === '/' && !/^[a-z]/i.test(rest) ? [0, { ...inText, mode: 'declaration' }] : inName(rest, place, 'tag')

function inName(rest: string, place: Place, part: 'tag' | 'attribute'): Move {
  const end = rest.search(nameEnds[part])
  const name = place[part] + rest.slice(0, end).toLowerCase()
  return [end, { ...place, [part]: name, mode: end < rest.length ? 'tag' : place.mode }]
}

function afterEquals(rest: string, place: Place): Move {
  const gap = space.exec(rest)?.[0].length ?? 0
  if (gap === rest.length) return [gap, place]
  const quote = /["']/.exec(rest.charAt(gap))?.[0] ?? ''
  return [gap + quote.length, { ...place, mode: 'value', quote }]
}

function inValue(rest: string, place: Place): Move {
  const end = place.quote ? rest.indexOf(place.quote) : rest.search(/[\t\n\f\r >]/)
  if (end < 0) return [rest.length, { ...place, value: place.value + rest }]
  const type = place.attribute === 'type' ? place.value + rest.slice(0, end) : place.type
  return [end + place.quote.length, { ...inText, mode: 'tag', tag: place.tag, type }]
}

function inScript(rest: string, place: Place): Move {
  let { hiding } = place
  for (const { 0: sign, index } of rest.matchAll(/<!(?=--)|-->|<\/?script(?=[\t\n\f\r />])/gi)) {
    if (sign === '-->') hiding = undefined
    else if (sign === '<!') hiding ??= 'comment'
    else if (!sign.startsWith('</')) hiding &&= 'script'
    else if (hiding === 'script') hiding = 'comment'
    else return [index, inText]
  }
  return [rest.length, { ...place, hiding, script: followScript(place.script, rest) }]
}

function inRaw(rest: string, place: Place): Move {
  if (place.tag === 'script') return inScript(rest, place)
  const end = rest.search(new RegExp(`</${place.tag}[\\t\\n\\f\\r />]`, 'i'))
  return end < 0 ? [rest.length, place] : [end, inText]
}

const moves: Record<Place['mode'], (rest: string, place: Place) => Move> = {
  text: (rest, place) => through('<', rest, place, { ...inText, mode: 'open' }),
  open: afterOpen,
  tagName: inTagName,
  tag: betweenAttributes,
  name: (rest, place) => inName(rest, place, 'attribute'),
  equals: afterEquals,
  value: inValue,
  raw: inRaw,
  comment: (rest, place) => through(/--!?>/.exec(rest)?.[0] ?? '-->', rest, place, inText),
  declaration: (rest, place) => through('>', rest, place, inText),
}

/** The place after some more markup. */
export function follow(from: Place, markup: string): Place {
  let place = from
  for (let rest = markup; rest; ) {
    const [length, next] = moves[place.mode](rest, place)
    rest = rest.slice(length)
    place = next
  }
  return place
}
