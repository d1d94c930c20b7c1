import assert from 'node:assert/strict'
import { exportJWK, generateKeyPair, SignJWT } from 'jose'

export const issuer = 'https://id.test'
export const audience = 'orders'
export const secret = 'a secret that is long enough for HS256'

/** A token for Ada that holds for a day. A claim that is `undefined` is left out. */
export const sign = (claims = {}, key = new TextEncoder().encode(secret), header = { alg: 'HS256' }) =>
  new SignJWT({ iss: issuer, aud: audience, sub: 'ada', exp: Math.floor(Date.now() / 1000) + 86_400, ...claims })
    .setProtectedHeader(header)
    .sign(key)

/** A key pair, with its public JWK, which names no algorithm. */
export async function newKey(kid, alg = 'ES256') {
  const pair = await generateKeyPair(alg, { extractable: true })
  const jwk = { ...(await exportJWK(pair.publicKey)), kid }
  return { ...pair, jwk, sign: (claims, header) => sign(claims, pair.privateKey, { alg, kid, ...header }) }
}

export const bearer = (token) => ({ headers: { authorization: `Bearer ${token}` } })

export async function expectChallenge(pending, status, challenge) {
  const response = await pending
  assert.equal(response.status, status, await response.text())
  const given = response.headers.get('www-authenticate')
  if (typeof challenge === 'string') assert.equal(given, challenge)
  else assert.match(given, challenge)
}

export const expectInvalid = (pending) => expectChallenge(pending, 401, /^Bearer error="invalid_token"/)
