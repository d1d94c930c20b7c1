import assert from 'node:assert/strict'
import { createPublicKey, generateKeyPairSync } from 'node:crypto'
import { once } from 'node:events'
import { test } from 'node:test'
import { exportJWK, exportSPKI, importJWK } from 'jose'
import { controller, createApp, resolver } from 'springlet'
import { either, jwt } from 'springlet/auth'
import { TokenCache } from '../../src/auth/token-cache.ts'
import { stubIssuer } from './loopback.ts'
import { audience, bearer, issuer, newKey, secret, sign } from './tokens.ts'

const [first, second, rsa] = await Promise.all([newKey('first'), newKey('second'), newKey('rsa', 'RS256')])
const minute = 60_000

/** An app behind a login, with a clock that moves only when told. `ask` gives a token's status. */
function open(t, login) {
  t.mock.timers.reset()
  t.mock.timers.enable({ apis: ['Date'], now: Date.now() })
  const errors = []
  const app = createApp({ controllers: [controller().get('/', login, () => 'in')], onError: (it) => errors.push(it) })
  const ask = async (token) => (await app.fetch('http://localhost/', bearer(await token))).status
  return { ask, errors, wait: (milliseconds) => t.mock.timers.tick(milliseconds) }
}

async function openRemote(t, keys, options) {
  const stub = await stubIssuer(t, keys)
  return { stub, ...open(t, jwt({ jwks: `${stub.origin}/keys`, issuer, audience, ...options })) }
}

test('a public key is taken in any form, and only for its own algorithms', async (t) => {
  for (const pair of [first, rsa]) {
    const pem = await exportSPKI(pair.publicKey)
    for (const key of [`\n${pem}`, pair.jwk, pair.publicKey, createPublicKey(pem)]) {
      const { ask, errors } = open(t, jwt({ key, issuer, audience }))
      assert.equal(await ask(pair.sign()), 200)
      assert.equal(await ask(second.sign()), 401)
      assert.equal(await ask(sign({}, new TextEncoder().encode(pem))), 401)
      assert.deepEqual(errors, [])
    }
  }
})

test('a JWK with no alg serves the allowed algorithms, and one with an alg only that', async (t) => {
  const key = await importJWK(await exportJWK(rsa.privateKey), 'PS256')
  const token = await sign({}, key, { alg: 'PS256', kid: 'rsa' })
  assert.equal(await (await openRemote(t, [rsa])).ask(token), 200)
  assert.equal(await (await openRemote(t, [rsa], { algorithms: ['RS256'] })).ask(token), 401)
  const jwk = { ...rsa.jwk, alg: 'RS256' }
  assert.equal(await (await openRemote(t, [{ jwk }])).ask(token), 401)
  assert.equal(await open(t, jwt({ key: jwk, issuer, audience })).ask(token), 401)
})

test('a check is off only where it is turned off by name', async (t) => {
  const { ask } = open(t, jwt({ secret, issuer: false, audience: false, expiry: false, type: 'at+jwt' }))
  const typed = (claims) => sign(claims, undefined, { alg: 'HS256', typ: 'at+jwt' })
  assert.equal(await ask(typed({ iss: undefined, aud: 'other', exp: undefined })), 200)
  assert.equal(await ask(typed({ exp: 1 })), 401)
  assert.equal(await ask(sign()), 401)
})

test('a new kid causes one fetch, and made-up ones at most one for each cool-down', async (t) => {
  const { stub, ask, wait } = await openRemote(t, [first])
  assert.equal(await ask(first.sign()), 200)
  stub.keys = [first, second]
  assert.deepEqual(await Promise.all([1, 2, 3].map(() => ask(second.sign()))), [200, 200, 200])
  assert.equal(stub.asked.length, 2)
  for (const fetches of [2, 3]) {
    for (let count = 0; count < 50; count++) assert.equal(await ask(first.sign({}, { kid: `made-up ${count}` })), 401)
    assert.equal(stub.asked.length, fetches)
    wait(30_000)
  }
})

test('a token with no kid is tried with each key, and follows a rotation', async (t) => {
  const { stub, ask } = await openRemote(t, [first])
  assert.equal(await ask(first.sign({}, { kid: undefined })), 200)
  stub.keys = [first, second]
  assert.equal(await ask(second.sign({}, { kid: undefined })), 200)
})

test('a key of the set that is short, broken or private is ignored, and hides no good one', async (t) => {
  const short = generateKeyPairSync('rsa', { modulusLength: 1024 }).publicKey.export({ format: 'jwk' })
  const unfit = { short, broken: { kty: 'RSA' }, private: await exportJWK(rsa.privateKey) }
  const keys = Object.entries(unfit).map(([kid, jwk]) => ({ jwk: { ...jwk, kid } }))
  const { ask, errors } = await openRemote(t, [...keys, rsa])
  for (const kid of Object.keys(unfit)) assert.equal(await ask(rsa.sign({}, { kid })), 401)
  assert.equal(await ask(rsa.sign({}, { kid: undefined })), 200)
  assert.deepEqual(errors, [])
})

test("a withdrawn key's token is refused once the keys are too old, or have been fetched anew", async (t) => {
  for (const notice of [({ wait }) => wait(10 * minute), ({ ask }) => ask(second.sign())]) {
    const opened = await openRemote(t, [first])
    const token = await first.sign()
    assert.equal(await opened.ask(token), 200)
    opened.stub.keys = [second]
    assert.equal(await opened.ask(token), 200)
    await notice(opened)
    assert.equal(await opened.ask(token), 401)
  }
})

test('with no keys, an outage is a logged 503 that does not flood the provider, and it heals', async (t) => {
  const { stub, ask, errors, wait } = await openRemote(t, [first])
  const token = await first.sign()
  stub.status = 500
  for (let count = 0; count < 10; count++) assert.equal(await ask(token), 503)
  assert.equal(await ask(sign()), 401)
  assert.equal(stub.asked.length, 3)
  assert.equal(errors[0].message, `Could not get ${stub.origin}/keys: the status is 500`)
  stub.status = 200
  wait(1000)
  assert.equal(await ask(token), 200)
})

test('a provider that hangs, or answers with no key set, is an outage too', async (t) => {
  for (const fault of [{ status: 0 }, { answers: { '/keys': { keys: 'none' } } }]) {
    const { stub, ask, errors } = await openRemote(t, [first], { refresh: { timeout: 50 } })
    Object.assign(stub, fault)
    assert.equal(await ask(first.sign()), 503)
    assert.equal(errors.length, 1)
  }
})

test('keys are kept through an outage, in which an unknown one is a 503 and only one request waits', async (t) => {
  const { stub, ask, errors, wait } = await openRemote(t, [first], { refresh: { timeout: minute } })
  assert.equal(await ask(first.sign()), 200)
  stub.status = 503
  wait(60 * minute)
  for (const sub of ['a', 'b', 'c']) assert.equal(await ask(first.sign({ sub })), 200)
  assert.deepEqual([stub.asked.length, errors.length], [2, 1])
  assert.equal(await ask(second.sign()), 503)

  stub.status = 0
  wait(minute)
  const retrying = ask(first.sign())
  const [, held] = await once(stub.server, 'request')
  assert.equal(await ask(first.sign()), 200)
  held.end(JSON.stringify({ keys: [second.jwk] }))
  assert.equal(await retrying, 401)
  assert.equal(await ask(second.sign()), 200)
})

test("one provider's outage leaves the other login of an either working", async (t) => {
  const stub = Object.assign(await stubIssuer(t, [first]), { status: 500 })
  const { ask } = open(t, either(jwt({ secret, issuer, audience }), jwt({ issuer: stub.issuer, audience })))
  assert.equal(await ask(sign()), 200)
  assert.equal(await ask(first.sign({ iss: stub.issuer })), 503)
})

test('an issuer that ends in a slash is discovered without a double one, and compared exactly', async (t) => {
  const stub = await stubIssuer(t, [first], '/')
  const { ask } = open(t, jwt({ issuer: stub.issuer, audience }))
  assert.equal(await ask(first.sign({ iss: stub.issuer })), 200)
  assert.equal(await ask(first.sign({ iss: stub.origin })), 401)
  assert.deepEqual(stub.asked, ['/.well-known/openid-configuration', '/keys'])

  const mistaken = open(t, jwt({ issuer: stub.origin, audience }))
  assert.equal(await mistaken.ask(first.sign({ iss: stub.origin })), 503)
  assert.match(mistaken.errors[0].message, /names the issuer http.*\/, which is not exactly/)
})

test('a known token needs no promise and no cryptography, up to the moment that it expires', async (t) => {
  const claims = jwt({ secret, issuer, audience, clockToleranceSeconds: 5 })
  let waited = false
  const watched = resolver({ needs: [claims] }, (exchange) => {
    const value = exchange.resolve(claims)
    waited = value instanceof Promise
    return value
  })
  const { ask, wait } = open(t, watched)
  const exp = Math.floor(Date.now() / 1000) + 60
  const tokens = await Promise.all([1, 2, 3].map((sub) => sign({ sub: `${sub}`, exp })))
  const [imports, checks] = ['importKey', 'verify'].map((name) => t.mock.method(crypto.subtle, name).mock)
  for (const token of tokens) assert.deepEqual([await ask(token), waited], [200, true])
  wait(exp * 1000 + 4999 - Date.now())
  for (const token of tokens) assert.deepEqual([await ask(token), waited], [200, false])
  assert.deepEqual([imports.callCount(), checks.callCount()], [1, 3])
  wait(1)
  assert.equal(await ask(tokens[0]), 401)
})

test('the cache keeps a thousand tokens in use, and never more than twice that', () => {
  const cache = new TokenCache()
  const names = Array.from({ length: 10_500 }, (_, index) => `${index}`)
  for (const name of names) cache.set(name, {})
  assert.ok(names.slice(0, -2000).every((name) => !cache.get(name)))
  const recent = names.slice(-1000)
  for (let round = 0; round < 3; round++) assert.ok(recent.every((name) => cache.get(name)))
})

test('a secret is as long as the longest hash that it is used with', () => {
  const options = { issuer: 'https://id.example', audience, algorithms: ['HS256', 'HS512'] }
  assert.throws(() => jwt({ ...options, secret: 's'.repeat(63) }), /shorter than 64 bytes/)
  assert.doesNotThrow(() => jwt({ ...options, secret: 's'.repeat(64) }))
})
