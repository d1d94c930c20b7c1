// What a real provider never sends is sent here by a stub.
import assert from 'node:assert/strict'
import { test } from 'node:test'
import { inspect } from 'node:util'
import { controller, createApp, filter, forwardedPrefix, reply } from 'springlet'
import { anonymous, denyByDefault, oidcLogin, optional } from 'springlet/auth'
import { memoryStore, sessions, sessionValue } from 'springlet/session'
import { testClient } from 'springlet/testing'
import * as z from 'zod'
import { stubIssuer } from './loopback.ts'
import { newKey } from './tokens.ts'

const [key, otherKey] = await Promise.all([newKey('key', 'RS256'), newKey('key', 'RS256')])
const page = { headers: { accept: 'text/html' } }
const cart = sessionValue('cart', z.string().default('empty'))

async function open(t, options, use = []) {
  const stub = await stubIssuer(t, [key])
  const { issuer } = stub
  Object.assign(stub.metadata, { authorization_endpoint: `${issuer}/authorize`, token_endpoint: `${issuer}/token` })
  const user = oidcLogin({ issuer, clientId: 'site', clientSecret: 'the client secret', ...options })
  const admin = oidcLogin({ issuer, clientId: 'admin' })
  const site = controller()
    .all('/me', user, cart, ({ sub }, items) => `${sub} ${items}`)
    .get('/admin', admin, () => 'admin')
    .get('/', anonymous, optional(user), (claims) => claims?.sub ?? 'guest')
    .post('/cart', anonymous, () => reply('', { effects: [cart.set('tea')] }))
  const app = createApp({
    basePath: '/shop',
    controllers: [user.routes, controller('/staff').mount(admin.routes), site],
    use: [sessions({ store: memoryStore() }), denyByDefault(), use],
  })
  const client = testClient(app)
  t.mock.method(console, 'error', () => {})

  /** Begins a sign-in, and gives the function that comes back from the provider with an ID token. */
  async function begin(returnTo = '/shop/me') {
    const { headers } = await client.get('/shop/auth/login', { query: { returnTo } }).expect(302)
    const { state, nonce } = Object.fromEntries(new URL(headers.get('location')).searchParams)
    return async ({ claims, signer = key, query, by = client, at = '/shop/auth/callback' } = {}) => {
      const idToken = await signer.sign({
        iss: issuer,
        aud: 'site',
        iat: Math.floor(Date.now() / 1000),
        nonce,
        ...claims,
      })
      stub.answers['/token'] = { access_token: 'the-access-token', token_type: 'Bearer', id_token: idToken }
      return by.get(at, { query: { code: 'the-code', state, ...query } })
    }
  }
  return { stub, client, begin, signIn: async (how) => (await begin())(how) }
}

test('a page load is sent to sign in, any other request gets a 401, and a guest passes an optional login', async (t) => {
  const { client } = await open(t)
  const location = '/shop/auth/login?returnTo=%2Fshop%2Fme%3Ftab%3D2'
  await client.get('/shop/me?tab=2', page).expect(302).expectHeader('location', location)
  await client.get('/shop/me').expect(401)
  await client.post('/shop/me', page).expect(401)
  await client.get('/shop').expect(200, 'guest')
})

test("signing in renews a visitor's session, and ends another user's", async (t) => {
  const { client, signIn } = await open(t)
  await client.post('/shop/cart')
  const planted = client.cookies.get('session')
  await signIn()
  await client.get('/shop/me').expect(200, 'ada tea')
  await client
    .visitor({ headers: { cookie: `session=${planted}` } })
    .get('/shop/me')
    .expect(401)
  await client.get('/shop/admin').expect(401)
  await signIn({ claims: { sub: 'bob' } })
  await client.get('/shop/me').expect(200, 'bob empty')
  await client.post('/shop/auth/logout').expect(303).expectHeader('location', '/shop')
  await client.get('/shop/me').expect(401)
})

test('the return is to this origin only', async (t) => {
  const { begin } = await open(t)
  const returnOf = async (to) => (await (await begin(to))()).headers.get('location')
  assert.equal(await returnOf('/shop/me?q=a b&r=%2F#top'), '/shop/me?q=a%20b&r=%2F#top')
  const foreign = ['https://other.test/', '//other.test', '/\\other.test', '/.//other.test', '/\t/other.test']
  for (const to of [...foreign, 'javascript:0', '', `/${'a'.repeat(5000)}`])
    assert.equal(await returnOf(to), '/shop', to)
})

test('a callback counts once, in the browser and for the login that began it, and tabs do not clash', async (t) => {
  const { client, begin } = await open(t)
  const tabs = []
  for (let count = 0; count < 5; count++) tabs.push(await begin(`/shop/${count}`))
  const [oldest, tab, next] = tabs
  assert.equal((await oldest()).status, 400)
  for (const how of [
    { by: client.visitor() },
    { query: { state: 'constructor' } },
    { at: '/shop/staff/auth/callback' },
  ]) {
    assert.equal((await tab(how)).status, 400)
  }
  await client.get('/shop/me').expect(401)
  assert.equal((await next()).headers.get('location'), '/shop/2')
  assert.equal((await tab()).headers.get('location'), '/shop/1')
  assert.equal((await tab()).status, 400)
})

test('a wrong ID token signs nobody in, and is reported without any token or secret', async (t) => {
  const { client, signIn } = await open(t, { claims: z.object({ sub: z.literal('ada') }) })
  const wrong = [{ nonce: 'other' }, { nonce: undefined }, { aud: 'admin' }, { iss: 'https://other.test' }, { exp: 1 }]
  for (const claims of wrong) assert.equal((await signIn({ claims })).status, 502)
  assert.equal((await signIn({ signer: otherKey })).status, 502)
  assert.equal((await signIn({ claims: { sub: 'bob' } })).status, 403)
  assert.equal((await signIn({ query: { error: 'access_denied' } })).status, 403)
  await client.get('/shop/me').expect(401)
  assert.equal(client.errors.length, 6)
  assert.doesNotMatch(inspect(client.errors, { depth: 10 }), /eyJ|the-access-token|the-code|client secret/)
})

test('the URLs that the provider gets have the prefix that a proxy strips', async (t) => {
  const proxy = filter({ before: (exchange) => exchange.set(forwardedPrefix, '/outer') })
  const { stub, client, signIn } = await open(t, {}, proxy)
  stub.metadata.end_session_endpoint = `${stub.issuer}/end`
  const sent = ({ headers }, name) => new URL(headers.get('location')).searchParams.get(name)
  assert.equal(sent(await client.get('/shop/auth/login'), 'redirect_uri'), 'http://localhost/outer/shop/auth/callback')
  await signIn()
  assert.equal(sent(await client.post('/shop/auth/logout'), 'post_logout_redirect_uri'), 'http://localhost/outer/shop')
})

test('an outage is a 503 at sign-in, and keeps nobody from their pages or from signing out', async (t) => {
  const { stub, client, begin, signIn } = await open(t)
  stub.status = 500
  await client.get('/shop/auth/login').expect(503)
  stub.status = 200
  await signIn()
  const finish = await begin()
  stub.status = 500
  assert.equal((await finish()).status, 503)
  await client.get('/shop/me').expect(200)
  await client.post('/shop/auth/logout').expect(303)
  await client.get('/shop/me').expect(401)
})
