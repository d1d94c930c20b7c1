import { IttyRouter } from 'itty-router/IttyRouter'
import { encodeSegment } from '../http/path.ts'
import { UsageError } from '../http/usage-error.ts'

/** The kinds of segment, most specific first. */
export const LITERAL = 0
export const MIXED = 1
export const VARIABLE = 2
export const CAPTURE = 3
export const WILDCARD = 4

export interface Segment {
  kind: number
  /** With its literal parts spelled as in a canonical path, except that a colon beside variables is `%3A`. */
  text: string
}

/** One form of a route's path: optional variables are either in or out. */
export interface Pattern {
  segments: readonly Segment[]
  /** Equal for two patterns that differ only in their variables' names. */
  shape: string
  /** It has only literals and whole variables, so the index alone can match it. */
  plain: boolean
  /** If it is plain, the variable of each segment. */
  names: readonly (string | undefined)[]
  /** Compiled at first use, which keeps start-up short. A plain route never needs it. */
  regex: RegExp | undefined
}

const token = /(:[A-Za-z_]\w*\+?|\*)/
const optional = /[/.]?(?<!\\):[A-Za-z_]\w*\?/

/** Joins prefixes and a path, with one slash between them and none at the end. */
export const joinPaths = (...paths: string[]): string => `/${paths.join('/').split('/').filter(Boolean).join('/')}`

/** `\:` is a plain colon. As a percent-escape it starts no variable, and ends the name of one before it. */
const hideColons = (path: string): string => path.replaceAll('\\:', '%3A')

export const variablesOf = (path: string): string[] =>
  (hideColons(path).match(/:[A-Za-z_]\w*/g) ?? []).map((name) => name.slice(1))

/** Applies `change` to the literal parts of a pattern's text. */
const mapLiterals = (text: string, change: (literal: string) => string): string =>
  text
    .split(token)
    .map((piece, index) => (index % 2 ? piece : change(piece)))
    .join('')

function parseSegment(written: string): Segment {
  const spell = (literal: string): string => encodeSegment(literal.replace(/(%[\da-f]{2})+/gi, decodeURIComponent))
  if (!token.test(written)) return { kind: LITERAL, text: spell(written) }
  const text = mapLiterals(written, (literal) => spell(literal).replaceAll(':', '%3A'))
  if (/:\w+\+/.test(text)) return { kind: CAPTURE, text }
  return { kind: text.includes('*') ? WILDCARD : /^:\w+$/.test(text) ? VARIABLE : MIXED, text }
}

/**
 * Whether a pattern's mixed and multi-segment parts can be matched in linear time. A variable after a dot stops at the
 * next dot; any other may end anywhere. Two of those are safe only as `:a-:b`, where the first try succeeds.
 */
function isLinear(open: readonly Segment[]): boolean {
  return (
    open.filter(({ kind }) => kind >= CAPTURE).length < 2 &&
    open.every((segment) => {
      // A plain colon separates variables as any other single sign does.
      const text = segment.text.replaceAll('%3A', '\0')
      const rest = text.replace(/^[^:*]*(:\w+\+?|\*)/, '')
      return (
        !/\*|(?<!\.):[A-Za-z_]|:\w+\+/.test(rest) ||
        (open.length === 1 && /^[^:*]*:\w+([^\w:*+.][^:*]*):\w+(\1:\w+)*$/.test(text))
      )
    })
  )
}

/** The forms of a path, longest first. Fails for one that is malformed or could not be matched in linear time. */
export function parsePatterns(path: string): Pattern[] {
  if (optional.test(path)) {
    const forms = [path.replace(optional, (part) => part.slice(0, -1)), path.replace(optional, '')].flatMap(
      parsePatterns,
    )
    return forms.filter((form) => forms.find(({ shape }) => shape === form.shape) === form)
  }
  const refuse = (reason: string): UsageError => new UsageError('bad-pattern', `The pattern ${path} ${reason}`)
  const variables = variablesOf(path)
  if (/[?#{}]|\*\*|\/\.\.?(\/|$)/.test(path)) throw refuse('must be a plain path with :id, :id?, :rest+ or *')
  if (new Set(variables).size < variables.length) throw refuse('uses one variable name twice')
  const written = hideColons(path).split('/').filter(Boolean)
  const segments = written.map(parseSegment)
  const open = segments.filter(({ kind }) => kind !== LITERAL && kind !== VARIABLE)
  if (!isLinear(open)) throw refuse('cannot be matched in linear time. Capture less, and split the value')
  const shape = segments
    .map(({ kind, text }) => (kind === LITERAL ? text : text.replace(/:[A-Za-z_]\w*/g, '?')))
    .join('/')
  const names = written.map((text) => variablesOf(text)[0])
  return [{ segments, shape, plain: !open.length, names, regex: undefined }]
}

function compile({ segments }: Pattern): RegExp {
  // itty-router reads literals as regular expressions, and escapes only their dots.
  const quote = (literal: string): string =>
    literal.replaceAll('%3A', ':').replace(/[$()*+:]/g, (sign) => `\\x${sign.charCodeAt(0).toString(16)}`)
  const path = segments
    .map(({ kind, text }) => `/${kind === LITERAL ? quote(text) : mapLiterals(text, quote)}`)
    .join('')
    // Only a `*` that is a whole segment may take its slash away with it.
    .replace(/\/\*(?=[^/])/g, '\\x2f*')
    // What follows a capture must not start inside a percent-escape.
    .replace(/[*+](?=\w)/g, '$&(?<!%\\w?)')
  const [[, regex]] = IttyRouter().get(path).routes as unknown as [[string, RegExp]]
  // It also allows any run of trailing slashes; a canonical path has already lost the one that does not count.
  return new RegExp(regex.source.replace(/\\\/\*\$$/, '$'))
}

/** A canonical path's match, with its still-escaped variables as `groups`. */
export function matchPattern(pattern: Pattern, path: string): RegExpExecArray | null {
  pattern.regex ??= compile(pattern)
  return pattern.regex.exec(path === '/' ? '' : path)
}

/** Negative if `a` is the more specific: by kind from the left, then by the amount of literal text. */
export function comparePatterns(a: Pattern, b: Pattern): number {
  for (let index = 0; index < a.segments.length || index < b.segments.length; index++) {
    // A pattern that has ended ranks after one that asks for more, but before a wildcard.
    const difference = (a.segments[index]?.kind ?? 3.5) - (b.segments[index]?.kind ?? 3.5)
    if (difference) return difference
  }
  return b.shape.length - a.shape.length
}

/** Whether some path might match both. It errs towards yes. */
export function mayOverlap(a: Pattern, b: Pattern): boolean {
  for (let index = 0; ; index++) {
    const left = a.segments[index]
    const right = b.segments[index]
    if (!left || !right) return left === right || (left ?? right)?.kind === WILDCARD
    if (left.kind >= CAPTURE || right.kind >= CAPTURE) return true
    if (left.kind === LITERAL && right.kind === LITERAL && left.text !== right.text) return false
  }
}
