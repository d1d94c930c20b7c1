import * as fc from 'fast-check'
import { either, flawsOf, leaning, type Samples } from './arbitraries.ts'
import { textsMatching } from './patterns.ts'
import { lengthsOf, lengthsOutside, type Rule } from './rules.ts'

type Texts = fc.Arbitrary<string>

/** Text that handlers, queries and templates tend to trip over. */
const awkward = ['', ' ', '0', '-1', "'", '"', '%', '\\', '(', '<b>', 'a b', 'a/b', 'a\nb', '\0', 'é', '中', '😀']
const inherited = ['constructor', '__proto__']
const LONGEST = 20_000

export const word: Texts = fc.string({ unit: fc.constantFrom(...'abcdefghijklmnopqrstuvwxyz'), minLength: 1 })

/** Shrinks a character towards `a`, which reads better in a report than a space does. */
const character: Texts = fc.mapToConstant(
  { num: 26, build: (index) => String.fromCharCode(97 + index) },
  { num: 65, build: (index) => String.fromCharCode(32 + index) },
  { num: 9, build: (index) => [...'{|}~\n\0é中😀'][index] ?? '' },
)

function freeText(min: number, max: number): Texts {
  const longest = max > LONGEST ? Math.max(min, 300) : max
  return leaning(
    fc.string({ unit: character, minLength: min, maxLength: Math.max(min, longest) }),
    word,
    fc.constantFrom(...awkward, ...inherited),
    fc.constantFrom('a'.repeat(min), 'a'.repeat(longest), '1', ...inherited),
  )
}

/** Every URL is in a domain that is reserved for examples, unless its schema names another. */
function urls({ protocol, hostname }: Rule): Texts {
  const fitting = (pattern: RegExp | undefined, usual: string[]): Texts => {
    const known = usual.filter((text) => !pattern || text.search(pattern) >= 0)
    const choices = known.length || !pattern ? [fc.constantFrom(...known)] : textsMatching([pattern])
    return either(...choices, ...(choices.length ? [] : [word]))
  }
  const rest = either(
    fc.constantFrom('', '/', ':8080/a?b=c#d', '/é', '/a%20b'),
    word.map((name) => `/${name}`),
  )
  return fc
    .tuple(fitting(protocol, ['https', 'http']), fitting(hostname, ['a.example', 'www.b.example']), rest)
    .map(([scheme, host, path]) => `${scheme}://${host}${path}`)
}

const encoded = (text: string, encoding: 'base64' | 'base64url'): string => Buffer.from(text).toString(encoding)

/** The formats whose pattern is missing, says too little, or would give addresses that may be someone's. */
const formats: Record<string, (rule: Rule) => Texts> = {
  url: urls,
  email: () =>
    fc.tuple(word, fc.constantFrom('', '+tag', '.B', "'c")).map(([name, more]) => `${name}${more}@example.com`),
  hostname: () => word.map((name) => `${name}.example`),
  ipv4: () => fc.nat(255).map((last) => `192.0.2.${last}`),
  ipv6: () => fc.nat(0xffff).map((last) => `2001:db8::${last.toString(16)}`),
  cidrv4: () => fc.constantFrom('192.0.2.0/24', '198.51.100.7/32'),
  cidrv6: () => fc.constantFrom('2001:db8::/32', '2001:db8::1/128'),
  uuid: () => fc.uuid({ version: 4 }),
  emoji: () => fc.constantFrom('😀', '👍🏽', '🇳🇴'),
  base64: () => freeText(0, 30).map((text) => encoded(text, 'base64')),
  base64url: () => freeText(0, 30).map((text) => encoded(text, 'base64url')),
  duration: () => fc.constantFrom('P1D', 'PT0S', 'P2W', 'P1Y2M3DT4H5M6.5S'),
  credit_card: () => fc.constantFrom('4111111111111111', '5555555555554444'),
  iban: () => fc.constantFrom('DE89370400440532013000', 'GB82WEST12345698765432'),
  jwt: ({ alg = 'HS256' }) =>
    word.map((sub) =>
      [{ alg, typ: 'JWT' }, { sub }, 'unsigned'].map((part) => encoded(JSON.stringify(part), 'base64url')).join('.'),
    ),
}

/** Cuts a text, or repeats its last character, which most patterns with no length of their own allow. */
function resize(text: string, min: number, max: number): string {
  const characters = [...text].slice(0, max)
  return characters.join('') + (characters.at(-1) ?? 'a').repeat(Math.max(0, min - characters.length))
}

function candidates(rules: readonly Rule[], min: number, max: number): Texts[] {
  const named = rules.flatMap((rule) => formats[rule.format ?? '']?.(rule) ?? [])
  const joined = (key: 'prefix' | 'includes' | 'suffix'): string => rules.map((rule) => rule[key] ?? '').join('')
  const affixed = (text: string): string => joined('prefix') + text + joined('includes') + joined('suffix')
  const affixes = affixed('').length
  // A format may come with a narrower pattern, such as that of one version of UUID.
  const usual = named.flatMap((texts) => fc.sample(texts, { seed: 1, numRuns: 1 }))
  const patterns = rules.flatMap(({ pattern, prefix, includes, suffix }) =>
    !pattern || (prefix ?? includes ?? suffix) || usual.some((text) => text.search(pattern) >= 0) ? [] : pattern,
  )
  const shaped = [...named, ...textsMatching(patterns)]
  const free = freeText(Math.max(0, min - affixes), Math.max(0, max - affixes))
  if (!shaped.length) return [free.map(affixed)]
  if (!affixes) return shaped
  // An affix may be a part of the format, as a scheme or a domain is, or may come on top of it.
  const bare = [word, word.map((name) => `${name}.example`), word.map((name) => `${name}@example`)]
  return [...[...shaped, ...bare].map((texts) => texts.map(affixed)), ...shaped]
}

/** Strings by their length, formats and patterns. */
export function strings(rules: readonly Rule[]): Samples {
  const { min, max } = lengthsOf(rules)
  const valid = either(...candidates(rules, min, max)).map((text) => resize(text, min, max))
  const misfits = lengthsOutside({ min, max }, LONGEST).map((length) =>
    valid.map((text) => resize(text, length, length)),
  )
  if (rules.some(({ format }) => format)) {
    misfits.push(
      valid.map((text) => `${text}!`),
      valid.map((text) => [...text].slice(1).join('')),
    )
  }
  return { valid, height: 0, ...flawsOf(misfits) }
}
