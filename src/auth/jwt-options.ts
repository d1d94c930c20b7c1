import { checkOptions } from '../http/options.ts'
import { type Schema, type Service, type Setting, service, setting, UsageError } from '../index.ts'
import { checkUrl } from './discovery.ts'
import { checkKey, checkSecret, type PublicKey, publicKeys, secretKeys } from './fixed-keys.ts'
import { type KeySource, publicAlgorithms, secretAlgorithms } from './keys.ts'
import { type RefreshOptions, timingOf } from './remote.ts'
import { discoveredKeys, remoteKeys } from './remote-keys.ts'
import { Verifier } from './verifier.ts'

type Names = string | readonly string[] | undefined

/** The argument of `jwt`. With no `secret`, `key` or `jwks`, the keys are found by discovery from the issuer. */
export interface JwtOptions<Claims = unknown> {
  /** What `iss` must be, exactly. `false` accepts any. */
  issuer: Setting<Names> | false
  /** What `aud` must be or hold. Of a list, any one will do. `false` accepts any. */
  audience: Setting<Names> | false
  /** `false` accepts a token that has no `exp`. One that has is still held to it. */
  expiry?: boolean
  /** A shared secret of at least 32 bytes (48 for HS384, 64 for HS512), or several during a rotation. */
  secret?: Setting<string | Uint8Array | readonly (string | Uint8Array)[] | undefined>
  /** A public key: PEM text, a JWK or a `CryptoKey`. */
  key?: Setting<PublicKey>
  /** The URL of a key set. */
  jwks?: Setting<string | URL | undefined>
  /** By default HS256 for a secret, and else those that the key is for. */
  algorithms?: readonly string[]
  /** Checks the claims, and gives them their type. A token that does not fit is a 401. */
  claims?: Schema<unknown, Claims>
  /** What the token's `typ` header must be, such as `at+jwt`. */
  type?: string
  /** A cookie to read when the `Authorization` header has no token. */
  cookie?: string
  /** The word before the token in that header. Default `Bearer`. */
  scheme?: string
  /** The seconds by which the issuer's clock may differ. Default 0. */
  clockToleranceSeconds?: number
  /** How a provider's keys are fetched and kept. */
  refresh?: RefreshOptions
}

const refuse = (message: string): UsageError => new UsageError('bad-option', `jwt(): ${message}`)

/** The accepted values of a claim. Only a `false` in the program turns the check off, never an unset variable. */
function accepted(option: string, given: Setting<Names> | false): Service<string[] | undefined> {
  if (given === false) return setting(undefined)
  return setting(given, (value) => {
    const list = [value].flat()
    if (list.length && list.every((each) => typeof each === 'string' && each.trim())) return list as string[]
    throw refuse(`${option} is unset or blank. To accept any, write ${option}: false`)
  })
}

function algorithmsOf(options: JwtOptions): string[] {
  const possible = 'secret' in options ? secretAlgorithms : publicAlgorithms
  const { algorithms = 'secret' in options ? ['HS256'] : possible } = options
  if (Array.isArray(algorithms) && algorithms.length && algorithms.every((each) => possible.includes(each))) {
    return [...algorithms]
  }
  throw refuse(`with this kind of key, algorithms is a list from ${possible.join(', ')}`)
}

/** An option counts if it is named at all, so that an unset secret is an error and not a turn to discovery. */
function keysOf(options: JwtOptions, algorithms: readonly string[]): Service<KeySource> {
  const named = ['secret', 'key', 'jwks'].filter((name) => name in options)
  if (named.length > 1) throw refuse(`give one of secret, key and jwks, not ${named.join(' and ')}`)
  const timing = timingOf('jwt({ refresh })', options.refresh)
  if ('secret' in options) {
    const secrets = setting(options.secret, (secret) => checkSecret(secret, algorithms))
    return service(secrets, (it) => secretKeys(it, algorithms))
  }
  if ('key' in options) return service(setting(options.key, checkKey), (key) => publicKeys(key, algorithms))
  if ('jwks' in options) {
    const jwks = setting(options.jwks, (url) => checkUrl('jwt(): jwks', url))
    return service(jwks, (url) => remoteKeys(() => url, timing))
  }
  const issuer = setting<Names | false, string>(options.issuer, (url) =>
    checkUrl('jwt() has no secret, key or jwks, and for discovery its one issuer', Array.isArray(url) ? '' : url),
  )
  return service(issuer, (url) => discoveredKeys(url, timing))
}

// biome-ignore format: as in the interface
const known = [
  'issuer', 'audience', 'expiry', 'secret', 'key', 'jwks', 'algorithms',
  'claims', 'type', 'cookie', 'scheme', 'clockToleranceSeconds', 'refresh',
]

/** Each app gets a verifier of its own. A plain option is checked at once, and a service's when the app starts. */
export function verifierOf(options: JwtOptions): Service<Verifier> {
  if (typeof options !== 'object' || !options) throw refuse('it takes options, as in jwt({ issuer, audience })')
  checkOptions('jwt()', options, ...known)
  const { expiry, type: typ, clockToleranceSeconds: clockTolerance = 0 } = options
  if (!(Number.isFinite(clockTolerance) && clockTolerance >= 0))
    throw refuse('clockToleranceSeconds takes a number, 0 or more')
  const algorithms = algorithmsOf(options)
  const fixed = {
    algorithms,
    typ,
    clockTolerance,
    requiredClaims: expiry === false ? [] : ['exp'],
  }
  return service(
    accepted('issuer', options.issuer),
    accepted('audience', options.audience),
    keysOf(options, algorithms),
    (issuer, audience, keys) => new Verifier(keys, { ...fixed, issuer, audience }),
  )
}
