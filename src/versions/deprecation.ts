import { checkOptions } from '../http/options.ts'
import { type HeaderRecord, UsageError } from '../index.ts'

/** What the answers to a deprecated version announce. A date is a `Date`, or ISO 8601 text. */
export interface Deprecation {
  /** When it was or will be deprecated: the `Deprecation` header of RFC 9745. */
  date?: Date | string
  /** The URL of a page about that. */
  link?: string
  /** When it may stop answering: the `Sunset` header of RFC 8594. */
  sunset?: Date | string
  /** The URL of a page about that. */
  sunsetLink?: string
}

/** A deprecation as headers, by their names in the RFCs. */
export type Notice = Partial<Record<'Deprecation' | 'Sunset' | 'Link', string>>

/** `Date` would read a time with no offset in the server's own zone, and 31 June as 1 July. */
function isExact(text: string): boolean {
  const day = /^(\d{4}-\d\d-\d\d)(T.+(Z|[+-]\d\d:\d\d))?$/.exec(text)?.[1]
  return !!day && !!new Date(day).toJSON()?.startsWith(day)
}

export function noticeOf(version: string, deprecation: Deprecation): Notice {
  const owner = `apiVersions({ deprecated: { '${version}' } })`
  const refuse = (advice: string): UsageError => new UsageError('bad-option', `${owner} ${advice}`)
  if (!deprecation?.date && !deprecation?.sunset) throw refuse("needs a date or a sunset, as in { date: '2026-01-31' }")
  checkOptions(owner, deprecation, 'date', 'link', 'sunset', 'sunsetLink')

  const [date, sunset] = [deprecation.date, deprecation.sunset].map((given) => {
    if (given === undefined) return undefined
    if ((given instanceof Date || isExact(given)) && !Number.isNaN(+new Date(given))) return new Date(given)
    throw refuse(`takes a Date, or text such as '2026-01-31' or '2026-01-31T12:00:00Z', not ${given}`)
  })
  if (date && sunset && sunset < date) throw refuse('has a sunset before its date, which RFC 9745 forbids')

  const links = Object.entries({ deprecation: deprecation.link, sunset: deprecation.sunsetLink }).flatMap(
    ([relation, url]) => {
      if (url === undefined) return []
      if (/^[!#-;=?-~]+$/.test(url)) return `<${url}>; rel="${relation}"; type="text/html"`
      throw refuse(`takes a percent-encoded URL as a link, not ${JSON.stringify(url)}`)
    },
  )
  return {
    ...(date && { Deprecation: `@${Math.floor(+date / 1000)}` }),
    ...(sunset && { Sunset: sunset.toUTCString() }),
    ...(links.length > 0 && { Link: links.join(', ') }),
  }
}

/** Adds a notice to an answer. The route's own dates stand, and so do its links, such as those of a page. */
export function announce(headers: HeaderRecord, { Deprecation, Sunset, Link }: Notice): void {
  if (Deprecation) headers.deprecation ??= Deprecation
  if (Sunset) headers.sunset ??= Sunset
  if (Link) headers.link = [headers.link ?? [], Link].flat().join(', ')
}
