import { type CryptoKey, exportJWK, importJWK, importSPKI, importX509, type JWK, type KeyObject } from 'jose'
import { encodeText } from '../http/streams.ts'
import { UsageError } from '../index.ts'
import { isLongEnough, type KeySet, type KeySource } from './keys.ts'

/** A shared secret, or several during a rotation. */
type Secret = string | Uint8Array | readonly (string | Uint8Array)[] | undefined

/** A public key or a certificate as PEM text, a JWK, or a key that is already imported. */
export type PublicKey = string | JWK | CryptoKey | KeyObject | undefined

const refuse = (message: string): UsageError => new UsageError('bad-option', `jwt(): ${message}`)

/** Imports the keys of each algorithm, once. */
async function sourceOf(
  algorithms: readonly string[],
  importAll: (algorithm: string) => Promise<CryptoKey[]>,
): Promise<KeySource> {
  const keys = new Map<string | undefined, CryptoKey[]>()
  for (const algorithm of algorithms) keys.set(algorithm, await importAll(algorithm))
  if (![...keys.values()].flat().length) {
    throw refuse(`key is no public key for any of ${algorithms.join(', ')}. An RSA key needs 2048 bits`)
  }
  const set: KeySet = ({ alg }) => keys.get(alg) ?? []
  return { current: () => set }
}

export function checkSecret(secret: Secret, algorithms: readonly string[]): Uint8Array[] {
  // RFC 7518, 3.2: a key is at least as long as the hash.
  const least = Math.max(...algorithms.map((algorithm) => Number(algorithm.slice(2)) / 8))
  const list = [secret].flat()
  return (list.length ? list : [undefined]).map((each) => {
    // Anybody could sign with a public key that is taken for a secret.
    if (typeof each === 'string' && each.includes('-----BEGIN')) throw refuse('give a public key as key, not as secret')
    const bytes = typeof each === 'string' && each.trim() ? encodeText(each) : each
    if (bytes instanceof Uint8Array && bytes.length >= least) return bytes
    throw refuse(`the secret is unset, or shorter than ${least} bytes. Make one with: openssl rand -base64 ${least}`)
  })
}

export const secretKeys = (secrets: readonly Uint8Array[], algorithms: readonly string[]): Promise<KeySource> =>
  sourceOf(algorithms, (algorithm) => {
    const hmac = { name: 'HMAC', hash: `SHA-${algorithm.slice(2)}` }
    return Promise.all(secrets.map((bytes) => crypto.subtle.importKey('raw', bytes, hmac, false, ['verify'])))
  })

export function checkKey(key: PublicKey): NonNullable<PublicKey> {
  const isPublic =
    typeof key === 'string'
      ? /^\s*-----BEGIN (PUBLIC KEY|CERTIFICATE)-----/.test(key)
      : Object(key).type === 'public' || (Object(key).kty && !Object(key).d && !Object(key).k)
  if (key && isPublic) return key
  throw refuse('key is unset, or is not a public key. Give PEM text (BEGIN PUBLIC KEY), a JWK or a CryptoKey')
}

/** The algorithms that an imported key was made for. */
function algorithmsOf({ algorithm }: CryptoKey): string[] {
  const { name, hash, namedCurve } = algorithm as { name: string; hash?: { name: string }; namedCurve?: string }
  if (name === 'ECDSA') return [`ES${namedCurve?.slice(2).replace('521', '512')}`]
  if (hash) return [`${name === 'RSA-PSS' ? 'PS' : 'RS'}${hash.name.slice(4)}`]
  return name === 'Ed25519' ? ['EdDSA', name] : []
}

async function importAs(key: NonNullable<PublicKey>, algorithm: string): Promise<CryptoKey | undefined> {
  if (typeof key === 'string') return (key.includes('CERTIFICATE') ? importX509 : importSPKI)(key.trim(), algorithm)
  if ('algorithm' in key) return algorithmsOf(key).includes(algorithm) ? key : undefined
  const jwk = 'type' in key ? await exportJWK(key) : key
  // Only a JWK of a secret gives bytes.
  return (jwk.alg ?? algorithm) === algorithm ? ((await importJWK(jwk, algorithm)) as CryptoKey) : undefined
}

/** A key serves the algorithms that it can be imported for. */
export const publicKeys = (key: NonNullable<PublicKey>, algorithms: readonly string[]): Promise<KeySource> =>
  sourceOf(algorithms, async (algorithm) => {
    const imported = await importAs(key, algorithm).catch(() => undefined)
    return imported && isLongEnough(imported) ? [imported] : []
  })
