import { UsageError } from '../index.ts'

/** The members of a provider's metadata that are always there. */
export interface Discovered {
  issuer: string
  jwks_uri: string
}

export function checkUrl(what: string, given: unknown): string {
  const url = URL.canParse(`${given}`) ? new URL(`${given}`) : undefined
  if (url && /^https?:$/.test(url.protocol) && !url.username && !url.password) return `${given}`
  throw new UsageError('bad-option', `${what} is unset, or is not a URL such as https://id.example`)
}

/** Fetches a provider's JSON and hands it to `read`. The error says where from, but for the query, which may be secret. */
export async function fetchJson<T>(url: string, signal: AbortSignal, read: (json: unknown) => T): Promise<T> {
  try {
    const response = await fetch(url, { signal, redirect: 'manual', headers: { accept: 'application/json' } })
    if (response.status === 200) return read(await response.json())
    await response.body?.cancel()
    throw new Error(`the status is ${response.status}`)
  } catch (cause) {
    throw new Error(`Could not get ${url.split('?')[0]}: ${Object(cause).message}`, { cause })
  }
}

/** An issuer's metadata, by OpenID Connect Discovery. */
export const discover = (issuer: string, signal: AbortSignal): Promise<Discovered> =>
  fetchJson(`${issuer.replace(/\/$/, '')}/.well-known/openid-configuration`, signal, (json) => {
    const found: Discovered = Object(json)
    if (found.issuer !== issuer) throw new Error(`it names the issuer ${found.issuer}, which is not exactly ${issuer}`)
    const allowed = /^https:/i.test(issuer) ? /^https:\/\// : /^https?:\/\//
    if (!allowed.test(found.jwks_uri)) throw new Error('it has no jwks_uri, or one that is less secure than the issuer')
    return found
  })
