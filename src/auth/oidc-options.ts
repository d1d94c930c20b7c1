import { checkOptions } from '../http/options.ts'
import { type Schema, type Service, type Setting, service, setting, UsageError } from '../index.ts'
import { checkUrl } from './discovery.ts'
import { Provider } from './oidc-provider.ts'
import { type RefreshOptions, timingOf } from './remote.ts'

/** The argument of `oidcLogin`. */
export interface OidcLoginOptions<Claims = unknown> {
  /** The provider's URL, exactly as its tokens name it. */
  issuer: Setting<string | undefined>
  clientId: Setting<string | undefined>
  /** Leave it out for a public client. */
  clientSecret?: Setting<string | undefined>
  /** How the secret is sent. By default `basic`, unless the provider does not offer that. */
  clientAuthentication?: 'basic' | 'post'
  /** What to ask for besides `openid`. Default `profile` and `email`. */
  scopes?: readonly string[]
  /** More parameters for the provider's sign-in page, such as `prompt`. */
  parameters?: Readonly<Record<string, string>>
  /** Checks the claims, and gives them their type. A user who does not fit gets a 403. */
  claims?: Schema<unknown, Claims>
  /** The prefix of `/login`, `/callback` and `/logout`. Default `/auth`. */
  path?: string
  /** How the provider's metadata and keys are fetched and kept. */
  refresh?: RefreshOptions
}

const refuse = (message: string): UsageError => new UsageError('bad-option', `oidcLogin(): ${message}`)

const required = (option: string, given: Setting<string | undefined>): Service<string> =>
  setting(given, (value) => {
    if (typeof value === 'string' && value.trim()) return value
    throw refuse(`${option} is unset or blank`)
  })

function checkIssuer(given: string | undefined): string {
  const issuer = checkUrl('oidcLogin(): issuer', given)
  const { protocol, hostname } = new URL(issuer)
  if (protocol === 'https:' || /^(127\.[\d.]+|\[::1\]|(.+\.)?localhost)$/.test(hostname)) return issuer
  throw refuse('the issuer needs https, unless it is on localhost: secrets and tokens travel that way')
}

// biome-ignore format: as in the interface
const known = [
  'issuer', 'clientId', 'clientSecret', 'clientAuthentication', 'scopes', 'parameters', 'claims', 'path', 'refresh',
]

/** Checks the options, and gives the service through which each app talks to the provider. */
export function providerOf(options: OidcLoginOptions): Service<Provider> {
  if (typeof options !== 'object' || !options) throw refuse('it takes { issuer, clientId, clientSecret }')
  checkOptions('oidcLogin()', options, ...known)
  const { clientAuthentication, scopes = [], claims, path = '/' } = options
  if (![undefined, 'basic', 'post'].includes(clientAuthentication))
    throw refuse('clientAuthentication is basic or post')
  if (!Array.isArray(scopes)) throw refuse("scopes is a list, such as ['profile', 'email']")
  if (claims !== undefined && !claims?.['~standard']) throw refuse('claims is a schema, such as z.object({ ... })')
  if (!/^\/[^:*?]*$/.test(path)) throw refuse("path is a fixed prefix, such as '/auth'")
  const timing = timingOf('oidcLogin({ refresh })', options.refresh)
  return service(
    setting(options.issuer, checkIssuer),
    required('clientId', options.clientId),
    'clientSecret' in options ? required('clientSecret', options.clientSecret) : setting(undefined),
    (issuer, clientId, clientSecret) => new Provider({ issuer, clientId, clientSecret, clientAuthentication }, timing),
  )
}
