import assert from 'node:assert/strict'
import { test } from 'node:test'
import { controller, createApp, created, forward, forwardedPrefix, query, redirect, reply } from 'springlet'
import { trustProxies } from 'springlet/filters'
import { openApi } from 'springlet/openapi'
import { expectResponse } from '../support/expect.ts'

const cookies = { a: '1', b: { value: '2', path: '/cart' }, gone: null, '__Host-c': '3' }
const link = '</items?page=2>; rel="next", <https://other.example/>; rel="about", </items>; rel="first"'
const routes = controller()
  .mount(openApi())
  .mount(controller('/fixed').mount(openApi({ servers: [{ url: 'https://api.example' }] })))
  .get('/prefix', forwardedPrefix, (prefix) => ({ prefix }))
  .get('/forwarded', () => forward('/prefix'))
  .get('/go', query('to'), (to) => redirect(to, { external: true }))
  .get('/made', () => created('/items/1', {}, { cookies, headers: { link } }))
  .get('/plain', () => reply('ok', { headers: { 'content-location': '/plain.txt' } }))

function ask(path, prefix = '/shop', { options = { prefix: true }, peer = '10.0.0.1', hops = '192.0.2.1' } = {}) {
  const app = createApp({ controllers: [routes], use: [trustProxies('private', options)] })
  const headers = { 'x-forwarded-prefix': prefix, 'x-forwarded-for': hops }
  return app.fetch(new Request(`http://app.example${path}`, { headers }), { remoteAddr: { hostname: peer } })
}

test('the prefix counts only on request, from trusted proxies, and if it is a plain path', async () => {
  const expectPrefix = (prefix, ...args) => expectResponse(ask('/forwarded', ...args), 200, { prefix })
  await expectPrefix('/shop', '/shop/')
  await expectPrefix('', '/shop', { options: {} })
  await expectPrefix('', '/shop', { peer: '192.0.2.9' })
  await expectPrefix('/shop', '/claimed, /shop')
  await expectPrefix('/eu/shop', '/eu, /shop', { hops: '192.0.2.1, 10.0.0.2' })
  for (const bad of [
    '/',
    'shop',
    '//other.example',
    '/\\a',
    '/a/../b',
    '/%2E%2e',
    '/a; Domain=b',
    '/a?b',
    '/$&',
    '/a>',
  ])
    await expectPrefix('', bad)
})

test('a redirect to a path gets the prefix; a relative one or a full URL does not', async () => {
  const location = async (to) => (await ask(`/go?${new URLSearchParams({ to })}`)).headers.get('location')
  assert.deepEqual([await location('/cart?a=/b'), await location('/')], ['/shop/cart?a=/b', '/shop/'])
  for (const to of ['cart', '?page=2', '//other.example/a', 'http://app.example/blog'])
    assert.equal(await location(to), to)
})

test("locations, links and cookies' paths get the prefix", async () => {
  const { headers } = await ask('/made')
  assert.equal(headers.get('location'), '/shop/items/1')
  assert.equal(headers.get('link'), link.replaceAll('</', '</shop/'))
  assert.deepEqual(
    headers.getSetCookie().map((line) => /Path=([^;]*)/.exec(line)[1]),
    ['/shop', '/shop/cart', '/shop', '/'],
  )
  assert.equal((await ask('/plain')).headers.get('content-location'), '/shop/plain.txt')
})

test("the document's server is the prefix, unless the app names its own", async () => {
  const servers = async (...args) => (await (await ask(...args)).json()).servers
  assert.deepEqual(await servers('/openapi.json'), [{ url: '/shop' }])
  assert.equal(await servers('/openapi.json', ''), undefined)
  assert.deepEqual(await servers('/fixed/openapi.json'), [{ url: 'https://api.example' }])
})

test('a prefix given as text, or with headers that have none, is refused', () => {
  for (const options of [{ prefix: '/shop' }, { prefix: true, headers: 'forwarded' }])
    assert.throws(() => trustProxies(1, options), { code: 'bad-option' })
})
