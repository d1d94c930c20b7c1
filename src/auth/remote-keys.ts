import { type CryptoKey, createLocalJWKSet, errors, type JSONWebKeySet } from 'jose'
import { discover, fetchJson } from './discovery.ts'
import { isLongEnough, type KeySet, type KeySource } from './keys.ts'
import { Remote, type Timing } from './remote.ts'

/** jose picks the keys by id, type and algorithm, and imports each once. One that is unfit is ignored (RFC 7517, 5). */
function keySetOf(json: unknown): KeySet {
  const pick = createLocalJWKSet(json as JSONWebKeySet)
  return async (header) => {
    const keys: CryptoKey[] = []
    try {
      keys.push(await pick(header))
    } catch (error) {
      if (error instanceof errors.JWKSMultipleMatchingKeys) for await (const key of error) keys.push(key)
    }
    return keys.filter(isLongEnough)
  }
}

/** The key set at the URL that `locate` gives. */
export function remoteKeys(locate: (signal: AbortSignal) => string | Promise<string>, timing: Timing): KeySource {
  let url: string | undefined
  let last: { text: string; keys: KeySet } | undefined
  function read(json: unknown): KeySet {
    const text = JSON.stringify(json)
    // The same keys stay the same set, and so the tokens that they verified stay cached.
    if (last?.text !== text) last = { text, keys: keySetOf(json) }
    return last.keys
  }
  return new Remote(async (signal) => {
    const from = url ?? (await locate(signal))
    // After a failure it is located anew, as it may have moved.
    url = undefined
    const keys = await fetchJson(from, signal, read)
    url = from
    return keys
  }, timing)
}

export const discoveredKeys = (issuer: string, timing: Timing): KeySource =>
  remoteKeys(async (signal) => (await discover(issuer, signal)).jwks_uri, timing)
