// A sign-in that is under way is kept in a cookie of its own, named after its state. So two tabs do not undo each
// other's, and a visitor who never comes back takes no room in the session store.

import { parse as parseCookies } from 'cookie-es'
import { type Exchange, setCookie } from '../index.ts'
import type { Proofs } from './oidc-provider.ts'

export interface Pending extends Proofs {
  /** The page to return to. */
  to: string
}

const seconds = 15 * 60
/** Cookies count against the limit on a request's headers. */
const most = 4

/** The 1 is the format's version. With `__Host-`, a neighbouring subdomain cannot plant a sign-in of its own. */
const prefixOf = ({ origin }: Exchange): string => `${origin.startsWith('https:') ? '__Host-' : ''}oidc1.`

function sentWith(exchange: Exchange): Record<string, string | undefined> {
  const prefix = prefixOf(exchange)
  const filter = (name: string): boolean => name.startsWith(prefix) && /^[\w.-]+$/.test(name)
  return parseCookies(exchange.header('cookie') ?? '', { filter })
}

/** The app's front page. */
export const homeOf = ({ basePath }: Exchange): string => basePath || '/'

/** The path and query of a page on this origin. Anything else gives the front page. */
export function localPage(given: string | null | undefined, exchange: Exchange): string {
  const url = given && URL.canParse(given, exchange.origin) ? new URL(given, exchange.origin) : undefined
  const page = url?.origin === new URL(exchange.origin).origin ? url.pathname + url.search + url.hash : ''
  // As a location, `//host` would be another site. A long one would not fit its cookie.
  return /^\/(?!\/)/.test(page) && encodeURIComponent(page).length <= 2000 ? page : homeOf(exchange)
}

export function keepPending(exchange: Exchange, callback: string, { state, nonce, verifier, to }: Pending): void {
  // Browsers send the oldest first.
  for (const name of Object.keys(sentWith(exchange)).slice(0, 1 - most)) setCookie(exchange, name, null)
  setCookie(exchange, prefixOf(exchange) + state, { value: [nonce, verifier, callback, to].join(' '), maxAge: seconds })
}

/** The sign-in that a callback belongs to, if this browser began it. It can be taken once. */
export function takePending(exchange: Exchange, callback: string): Pending | undefined {
  const state = exchange.query.get('state') ?? ''
  const name = prefixOf(exchange) + state
  const [nonce, verifier, expected, to] = sentWith(exchange)[name]?.split(' ') ?? []
  // With two providers, one's code must never be sent to the other (RFC 9700, 4.4).
  if (!nonce || !verifier || expected !== callback) return undefined
  setCookie(exchange, name, null)
  return { state, nonce, verifier, to: localPage(to, exchange) }
}
