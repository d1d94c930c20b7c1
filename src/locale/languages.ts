import { UsageError } from '../http/usage-error.ts'

/** A language tag in its usual case, or a start-up error. */
export function canonicalTag(tag: string, where: string): string {
  try {
    return new Intl.Locale(tag).toString()
  } catch {
    throw new UsageError('bad-option', `${where}: "${tag}" is not a language tag, such as en or zh-CN`)
  }
}

/** Some clients send their system's spelling, such as `en_US` or `de_DE.UTF-8`. */
export const fromPosix = (tag: string): string => tag.replace(/[.@].*/s, '').replaceAll('_', '-')

/** `zh-Hans-CN`, `zh-Hans`, `zh` */
export const fallbacksOf = (tag: string): string[] =>
  tag.split('-').map((_, dropped, parts) => parts.slice(0, parts.length - dropped).join('-'))

const covers = (range: string, tag: string): boolean => `${tag}-`.toLowerCase().startsWith(`${range}-`.toLowerCase())

/** With its likely script and region: `zh-TW` is `zh-Hant-TW`. Norwegian counts as Bokmål, and Tagalog as Filipino. */
function likely(tag: string): Intl.Locale | undefined {
  try {
    return new Intl.Locale(tag.replace(/^no\b/i, 'nb').replace(/^tl\b/i, 'fil')).maximize()
  } catch {
    return undefined
  }
}

/** The regions whose variant a reader takes when their own is missing, nearest first, after CLDR's language matching. */
function followed({ language, region = '' }: Intl.Locale): string[] {
  if (language === 'pt') return region === 'BR' ? [] : ['PT']
  if (language === 'es') return /ES|EA|IC|GQ|PH/.test(region) ? ['ES'] : ['419', 'MX', 'US']
  if (language === 'en') return /US|CA|PH|PR|AS|GU|MH|MP|UM|VI/.test(region) ? [] : ['001']
  return language === 'zh' && /HK|MO/.test(region) ? ['HK', 'MO'] : []
}

/** The supported tag that serves a reader of `range` best, if any does. */
export function closestTag(range: string, supported: readonly string[]): string | undefined {
  const exact = supported.find((tag) => tag.toLowerCase() === range.toLowerCase())
  const wanted = exact ? undefined : likely(range)
  if (!wanted) return exact
  const related = supported.filter((tag) => likely(tag)?.language === wanted.language)
  const readable = related.filter((tag) => likely(tag)?.script === wanted.script)
  const inRegion = (region?: string): string | undefined => readable.find((tag) => likely(tag)?.region === region)
  const broader = (tags: string[]): string | undefined =>
    tags.filter((tag) => covers(tag, range)).sort((a, b) => b.length - a.length)[0]
  return (
    [wanted.region, ...followed(wanted)].map(inRegion).find(Boolean) ??
    broader(readable) ??
    readable[0] ??
    broader(related) ??
    related.find((tag) => covers(range, tag))
  )
}

/**
 * The best of `supported` for an `Accept-Language` header. `negotiator` compares only whole tags and first
 * subtags, so it would find nothing for `zh-Hans-CN` in `zh-CN`, or for `en-GB` in `en-US`.
 */
export function negotiateLanguage(header: string, supported: readonly string[]): string | undefined {
  const ranges = header
    .split(',', 32)
    .map((entry) => ({
      range: fromPosix(entry.replace(/;.*/, '').trim()),
      quality: Number(/;\s*q=(\d*\.?\d+)/i.exec(entry)?.[1] ?? 1),
    }))
    .sort((a, b) => b.quality - a.quality)
  // The most specific range that covers a tag says whether it is refused.
  const mostSpecific = ranges.toSorted((a, b) => b.range.length - a.range.length)
  const allowed = supported.filter((tag) => mostSpecific.find(({ range }) => covers(range, tag))?.quality !== 0)
  const unnamed = allowed.find((tag) => !ranges.some(({ range }) => covers(range, tag)))
  for (const { range, quality } of ranges) {
    const found = quality && (range === '*' ? unnamed : closestTag(range, allowed))
    if (found) return found
  }
  return allowed[0]
}
