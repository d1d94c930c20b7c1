import { parse } from 'cookie-es'
import { cookieLine } from '../http/cookies.ts'
import { mergeHeaders, splitList } from '../http/headers.ts'
import { type Exchange, type Outgoing, UsageError } from '../index.ts'
import type { Settings } from './keeper.ts'
import { cookieVersion } from './record.ts'

/** Browsers drop a cookie whose name and value are longer, without a word. */
const largestCookie = 4096

/** Each ticket costs a look in the store, and the header is the client's to fill. */
const mostTickets = 8

/** After a change of the cookie's domain or path, a browser sends several of one name. */
export function readTickets(exchange: Exchange, { cookieName }: Settings): string[] {
  const pairs = exchange.header('cookie')?.split(';') ?? []
  const tickets = pairs.flatMap((pair) => {
    const value = pair.includes(cookieName) ? parse(pair)[cookieName] : undefined
    return value?.startsWith(cookieVersion) ? value.slice(cookieVersion.length) : []
  })
  return [...new Set(tickets)].slice(0, mostTickets)
}

/** Sets the session cookie, or with `null` removes it. */
export function sendTicket(ticket: string | null, { headers }: Outgoing, exchange: Exchange, settings: Settings): void {
  const { cookieName, attributes, maxAge } = settings
  const cookie = ticket === null ? { value: '', maxAge: 0 } : { value: cookieVersion + ticket, maxAge }
  const size = `${cookieName}=${cookie.value}`.length
  if (size > largestCookie) {
    throw new UsageError(
      'bad-return',
      `The session needs a cookie of ${size} bytes, and browsers keep ${largestCookie}. Store less in it, or use sessions({ store })`,
    )
  }
  // A shared cache must never hand this cookie to someone else.
  const caching = splitList(`${headers['cache-control'] ?? ''}`).filter(
    (item) => !/^(public|private|s-maxage)/i.test(item),
  )
  mergeHeaders(headers, {
    'set-cookie': cookieLine(exchange, cookieName, { ...attributes, ...cookie }),
    'cache-control': ['private', ...caching].join(', '),
  })
}
