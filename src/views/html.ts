import { UsageError } from '../http/usage-error.ts'
import { isResult, type Outgoing, type Result, result } from '../index.ts'
import { escapeFor } from './escape.ts'
import { follow, inText, type Place } from './place.ts'
import { refusePromise } from './promises.ts'

/** Markup that is safe to send. A handler may return it as it is, and `String(markup)` gives its text. */
export type Html = Result<'html', string>

/** What `html` takes between its braces. `null`, `undefined` and `false` write nothing. */
export type HtmlValue = Html | string | number | bigint | boolean | null | undefined | readonly HtmlValue[]

export const HTML_TYPE = 'text/html; charset=utf-8'

const sendHtml = ({ data }: Html): Outgoing => ({ status: 200, headers: { 'content-type': HTML_TYPE }, body: data })

function text(this: Html): string {
  return this.data
}

export const isHtml = (value: unknown): value is Html => isResult(value, 'html')

/**
 * Marks text as markup, so that nothing escapes it. Never give it what a visitor wrote.
 * @example
 * html`<article>${trustedHtml(sanitize(post.body))}</article>`
 */
export function trustedHtml(markup: string): Html {
  refusePromise(markup, 'trustedHtml()')
  return Object.assign(result('html', markup, undefined, sendHtml), { toString: text })
}

/** Markup that is being written, and where it has got to. */
interface Draft {
  markup: string
  place: Place
}

/** What made a fragment. It was escaped as if it stood in text, so anywhere else it is written again. */
interface Recipe {
  strings: TemplateStringsArray
  values: readonly HtmlValue[]
  end: Place
}

const recipeKey: unique symbol = /* @__PURE__ */ Symbol('recipe')

/** For each piece of a template, the last place that it was read from and where that led. It is nearly always the same. */
const readings = /* @__PURE__ */ new WeakMap<TemplateStringsArray, { from: Place; to: Place }[]>()

function writeFragment(draft: Draft, fragment: Html & { [recipeKey]?: Recipe }, after: string): void {
  const recipe = fragment[recipeKey]
  if (recipe && draft.place !== inText) writeTemplate(draft, recipe.strings, recipe.values, after)
  else {
    draft.markup += fragment.data
    draft.place = recipe?.end ?? (draft.place === inText ? inText : follow(draft.place, fragment.data))
  }
}

function writeValue(draft: Draft, value: HtmlValue, after: string): void {
  if (isHtml(value)) writeFragment(draft, value, after)
  else if (Array.isArray(value) && value.length) {
    for (const [index, item] of value.entries()) writeValue(draft, item, index === value.length - 1 ? after : '')
  } else writeText(draft, value, after)
}

function writeText(draft: Draft, value: HtmlValue, after: string): void {
  refusePromise(value, 'html``')
  const { place, markup: before } = draft
  const written = escapeFor(value === false ? '' : String(value ?? ''), { place, before, after })
  draft.markup += written
  // Inside a tag, a value may be a name, or start an attribute's value.
  if (place.mode !== 'text' && place.mode !== 'value' && place.mode !== 'raw') draft.place = follow(place, written)
}

function writeTemplate(draft: Draft, strings: TemplateStringsArray, values: readonly HtmlValue[], after: string): void {
  const known = readings.get(strings) ?? []
  for (let index = 0; index < strings.length; index++) {
    const piece = strings[index] ?? ''
    if (index) writeValue(draft, values[index - 1], index === values.length ? piece + after : piece)
    let reading = known[index]
    if (reading?.from !== draft.place) {
      reading = { from: draft.place, to: follow(draft.place, piece) }
      known[index] = reading
    }
    draft.markup += piece
    draft.place = reading.to
  }
}

/** Forgotten quotes are a slip, so the usual form of it is named at once, whatever the value. */
function checkQuotes(strings: TemplateStringsArray): void {
  let before = ''
  for (const piece of strings.slice(0, -1)) {
    before += piece
    const [, name] = /<[a-z][\w-]*(?=\s)(?:"[^"]*"|'[^']*'|[^"'<>])*\s([\w:.@-]+)=[^\s"'<>]*$/i.exec(before) ?? []
    if (name) throw new UsageError('bad-part', `html\`\` needs quotes around the value of the attribute ${name}`)
  }
}

/**
 * Builds markup. Each value but other markup is escaped to suit its place: text, an attribute, a URL or a script.
 * Lists are joined.
 * @example
 * html`<ul>${pets.map((pet) => html`<li title="${pet.kind}">${pet.name}</li>`)}</ul>`
 */
export function html(strings: TemplateStringsArray, ...values: readonly HtmlValue[]): Html {
  if (!strings.raw) throw new UsageError('bad-part', 'html is a template tag: write html`<p>…</p>`, with no brackets')
  if (!readings.has(strings)) {
    checkQuotes(strings)
    readings.set(strings, [])
  }
  const draft: Draft = { markup: '', place: inText }
  writeTemplate(draft, strings, values, '')
  const recipe: Recipe = { strings, values, end: draft.place }
  // Not enumerable, so that equal markup compares as equal.
  return Object.defineProperty(trustedHtml(draft.markup), recipeKey, { value: recipe })
}
