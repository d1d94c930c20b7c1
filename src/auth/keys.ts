import type { CryptoKey, ProtectedHeaderParameters } from 'jose'
import type { Awaitable } from '../http/awaitable.ts'
import type { Exchange } from '../index.ts'

export const secretAlgorithms: readonly string[] = ['HS256', 'HS384', 'HS512']

// biome-ignore format: a family to a line
export const publicAlgorithms: readonly string[] = [
  'RS256', 'RS384', 'RS512',
  'PS256', 'PS384', 'PS512',
  'ES256', 'ES384', 'ES512',
  'EdDSA', 'Ed25519',
]

/** RFC 7518, 3.3. jose imports a shorter RSA key, and then throws at each use of it. */
export const isLongEnough = ({ algorithm }: CryptoKey): boolean => (Object(algorithm).modulusLength ?? 2048) >= 2048

/** Gives the keys that may have signed a token. A set never changes: other keys make another set. */
export type KeySet = (header: ProtectedHeaderParameters) => Awaitable<readonly CryptoKey[]>

/** Where a verifier gets its keys. */
export interface KeySource {
  /** The keys in force, with no promise unless they must be fetched. */
  current(exchange: Exchange): Awaitable<KeySet>
  /** The keys after one more look, for a token that the current ones do not know. */
  again?(exchange: Exchange, justFetched: boolean): Awaitable<KeySet>
}
