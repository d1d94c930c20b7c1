import { UsageError } from './usage-error.ts'

/** A cookie to set. Defaults: `Path=/; HttpOnly; SameSite=Lax`, and `Secure` over HTTPS or where browsers demand it. */
export interface Cookie {
  value: string
  /** Seconds. */
  maxAge?: number
  expires?: Date
  domain?: string
  path?: string
  httpOnly?: boolean
  secure?: boolean
  sameSite?: 'lax' | 'strict' | 'none'
  partitioned?: boolean
}

const needsSecure = (name: string, { sameSite, partitioned }: Partial<Cookie>): boolean | undefined =>
  /^__(host|secure|http)-/i.test(name) || sameSite === 'none' || partitioned

/** A `Set-Cookie` line. `null` removes the cookie. */
export function formatCookie(name: string, cookie: string | Cookie | null, origin: string): string {
  const given: Cookie = typeof cookie === 'string' ? { value: cookie } : (cookie ?? { value: '', maxAge: 0 })
  const { value, maxAge, domain, path = '/', expires, httpOnly = true, sameSite = 'lax', partitioned } = given
  const { secure = origin.startsWith('https:') || needsSecure(name, given) } = given
  if (!/^[!-:<>-~]+$/.test(name) || /[^ -:<-~]/.test(`${domain}${path}${sameSite}`) || (maxAge ?? 0) % 1 !== 0) {
    throw new TypeError(`The cookie ${JSON.stringify(name)} has a name or an attribute that is not valid`)
  }
  const attributes = [
    `${name}=${encodeURIComponent(value.toWellFormed())}`,
    maxAge !== undefined && `Max-Age=${maxAge}`,
    domain && `Domain=${domain}`,
    `Path=${path}`,
    expires && `Expires=${expires.toUTCString()}`,
    httpOnly && 'HttpOnly',
    secure && 'Secure',
    partitioned && 'Partitioned',
    `SameSite=${sameSite.replace(/./, (first) => first.toUpperCase())}`,
  ]
  return attributes.filter(Boolean).join('; ')
}

/** What a browser asks of this cookie and does not get, by RFC 6265bis. */
function unmetRule(name: string, given: Partial<Cookie>, line: string, origin: string): string | false {
  const { domain, path = '/', secure, httpOnly } = given
  // A host with no dot, or an address, is a test or the inside of a proxy, and says nothing of the browser's.
  const host = domain && /\/\/(.+\.[a-z]+)(:|$)/i.exec(origin)?.[1]
  if (line.indexOf(';') > 4097) return 'at most 4096 bytes'
  if (secure === false && needsSecure(name, given)) return 'Secure'
  if (httpOnly === false && /^__(host-)?http-/i.test(name)) return 'HttpOnly'
  if (/^__host-/i.test(name) && (domain || path !== '/')) return 'no Domain, and Path=/'
  return !!host && !`.${host}`.endsWith(domain.toLowerCase().replace(/^\.?/, '.')) && `a Domain that covers ${host}`
}

/** The `Set-Cookie` line for a request. A cookie that a browser would drop without a word is reported. */
export function cookieLine(
  exchange: { origin: string; report(error: unknown): void },
  name: string,
  cookie: string | Cookie | null,
): string {
  const line = formatCookie(name, cookie, exchange.origin)
  const rule = unmetRule(name, Object(cookie), line, exchange.origin)
  if (rule) exchange.report(new UsageError('bad-return', `Browsers drop the cookie ${name}: it needs ${rule}`))
  return line
}
