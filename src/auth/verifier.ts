import {
  decodeProtectedHeader,
  errors,
  type JWTPayload,
  type JWTVerifyOptions,
  jwtVerify,
  type ProtectedHeaderParameters,
} from 'jose'
import { type Awaitable, isPromise } from '../http/awaitable.ts'
import type { Exchange } from '../index.ts'
import type { KeySet, KeySource } from './keys.ts'
import { TokenCache } from './token-cache.ts'

/** A token's claims, or why it is refused, in words that hold nothing of the token. */
export type Outcome = JWTPayload | string

type Checks = JWTVerifyOptions & { algorithms: string[]; clockTolerance: number }

interface Verified {
  claims: JWTPayload
  keys: KeySet
  /** In milliseconds since 1970. */
  until: number
}

const malformed = 'The token is malformed.'
const unsigned = 'The token is not signed by a known key.'

/** A deep copy of parsed JSON. `structuredClone` would cost more than all the rest of a cache hit. */
function copyOf<T>(json: T): T {
  if (typeof json !== 'object' || !json) return json
  if (Array.isArray(json)) return json.map(copyOf) as T
  const copy = { ...json }
  for (const name in copy) if (typeof copy[name] === 'object') copy[name] = copyOf(copy[name])
  return copy
}

/** jose's errors carry the claims, so none of them is passed on. */
function reasonFor(error: unknown): string {
  if (error instanceof errors.JWTExpired) return 'The token has expired.'
  if (error instanceof errors.JWTClaimValidationFailed) return `The token's ${error.claim} is missing or not accepted.`
  if (error instanceof errors.JOSEError) return malformed
  throw error
}

/** Checks tokens, and remembers the good ones until they expire or the keys change. Each caller gets its own claims. */
export class Verifier {
  readonly #source: KeySource
  readonly #checks: Checks
  readonly #cache = new TokenCache<Verified>()
  #latest: { start: string; header: ProtectedHeaderParameters } | undefined

  constructor(source: KeySource, checks: Checks) {
    this.#source = source
    this.#checks = checks
  }

  verify(token: string, exchange: Exchange): Awaitable<Outcome> {
    const known = this.#cache.get(token)
    if (!known || Date.now() >= known.until) return this.#verifyNew(token, exchange)
    const keys = this.#source.current(exchange)
    if (keys === known.keys) return copyOf(known.claims)
    return this.#verifyNew(token, exchange, keys)
  }

  /** An issuer's tokens share their header. Decoding it for each would add a twentieth to an HS256 check. */
  #headerOf(token: string): ProtectedHeaderParameters | undefined {
    if (this.#latest && token.startsWith(this.#latest.start)) return this.#latest.header
    try {
      this.#latest = { start: token.slice(0, token.indexOf('.') + 1), header: decodeProtectedHeader(token) }
      return this.#latest.header
    } catch {
      return undefined
    }
  }

  async #verifyNew(token: string, exchange: Exchange, asked?: Awaitable<KeySet>): Promise<Outcome> {
    const header = this.#headerOf(token)
    if (!header) return malformed
    // Ahead of any fetch, so that such a token costs the provider nothing.
    if (!this.#checks.algorithms.includes(header.alg ?? '')) return "The token's algorithm is not accepted."
    const current = asked ?? this.#source.current(exchange)
    const justFetched = isPromise(current)
    const outcome = await this.#verifyWith(justFetched ? await current : (current as KeySet), token, header)
    if (outcome || !this.#source.again) return outcome ?? unsigned
    return (await this.#verifyWith(await this.#source.again(exchange, justFetched), token, header)) ?? unsigned
  }

  /** It gives nothing if the token may be from a key that the set lacks. */
  async #verifyWith(keys: KeySet, token: string, header: ProtectedHeaderParameters): Promise<Outcome | undefined> {
    const picked = keys(header)
    const candidates = isPromise(picked) ? await picked : picked
    for (const key of candidates) {
      try {
        const { payload: claims } = await jwtVerify(token, key, this.#checks)
        const until = ((claims.exp ?? Infinity) + this.#checks.clockTolerance) * 1000
        this.#cache.set(token, { claims, keys, until })
        return copyOf(claims)
      } catch (error) {
        if (!(error instanceof errors.JWSSignatureVerificationFailed)) return reasonFor(error)
      }
    }
    return candidates.length && header.kid !== undefined ? unsigned : undefined
  }
}
