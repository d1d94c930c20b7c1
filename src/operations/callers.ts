import { parseAddress } from '../http/address.ts'
import { encodeText } from '../http/streams.ts'
import { type Awaitable, type Exchange, UsageError } from '../index.ts'

/** An IPv4 address, or an IPv6 address's /56: providers commonly give a customer that much to choose from. */
export function networkOf(text: string | undefined): string {
  if (text && /^[\d.]{7,15}$/.test(text)) return text
  const address = parseAddress(text)
  if (!address || !('parts' in address)) return address?.toString() ?? 'unknown'
  const groups = address.parts.slice(0, 4).map((group, index) => (index < 3 ? group : group & 0xff00).toString(16))
  return `${groups.join(':')}::/56`
}

/** Whether a proxy has named the client, and the app has not taken its word. */
export function isFromUntrustedProxy(exchange: Exchange): boolean {
  const named = ['x-forwarded-for', 'forwarded', 'x-real-ip'].flatMap((name) => exchange.header(name) ?? []).join()
  const { clientAddress } = exchange
  if (!named) return false
  // The nearest hops come last, and the header's length is the client's choice.
  const hops = named.split(/[\s,;="]+/).slice(-32)
  if (clientAddress && hops.includes(clientAddress)) return false
  return !clientAddress || !hops.some((hop) => networkOf(hop) === networkOf(clientAddress))
}

/** A user's other members change, as a token's times do, and each change would bring a new allowance. */
function identityOf(value: unknown): string {
  if (typeof value !== 'object') return String(value)
  const { id, sub, iss } = value as Record<string, unknown>
  if (id !== undefined && id !== null) return identityOf(id)
  if (typeof sub === 'string') return iss ? `${iss} ${sub}` : sub
  const text = JSON.stringify(value)
  if (text !== '{}') return text
  throw new UsageError(
    'bad-return',
    'rateLimit({ by }) got an object that tells no callers apart. Give what does: derive(user, (it) => it.name)',
  )
}

async function digest(text: string): Promise<string> {
  const hash = await crypto.subtle.digest('SHA-256', encodeText(text))
  return btoa(String.fromCharCode(...new Uint8Array(hash)))
}

/** A short key for what `by` gave, or for the address if it gave nothing. The first sign keeps the kinds apart. */
export function callerKey(value: unknown, exchange: Exchange): Awaitable<string> {
  if (value === undefined || value === null) return `@${networkOf(exchange.clientAddress)}`
  const text = identityOf(value)
  return /^[!-~]{0,44}$/.test(text) ? `=${text}` : digest(text).then((hash) => `#${hash}`)
}
