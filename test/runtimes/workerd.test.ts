import assert from 'node:assert/strict'
import { after, before, describe, test } from 'node:test'
import { clientAddress, controller, createApp } from 'springlet'
import { expectResponse } from '../support/expect.ts'
import { selection, startOn, startWrangler } from '../support/runtimes.ts'
import { until } from '../support/wire.ts'

describe('workerd', { skip: !selection.runtimes.includes('workerd') }, () => {
  let server = null
  before(async () => {
    server = await startOn('workerd', 'test/runtimes/apps/worker.ts', { built: selection.built })
  })
  after(() => server?.stop())
  const get = (path) => fetch(server.origin + path)
  const logged = async () => (await get('/logged')).json()

  test('an app is made at the top level, which has no timers, random values, bodies or clock', () =>
    expectResponse(get('/top-level'), 200, {
      timer: 'refused',
      random: 'refused',
      responseWithBody: 'refused',
      clock: 0,
    }))

  test('waitUntil cannot be called unbound', () => expectResponse(get('/unbound'), 200, /refused/))

  test("fetch can be called unbound, but not as another object's method", () =>
    expectResponse(get('/fetch'), 200, ['allowed', 'refused']))

  test('a promise dies with its request, but an async service survives the request that began it', async () => {
    await expectResponse(get('/orphan/make'), 200)
    await expectResponse(get('/orphan/await'), 500)
    await expectResponse(get('/abandon/service'), 200)
    await Promise.all([1, 2, 3].map(() => expectResponse(get('/service'), 200, 'ready')))
    assert.deepEqual(await logged(), ['making'])
  })

  test('a cancelled request fires the signal, and lives on until it has completed', async () => {
    await expectResponse(get('/abandon/waiting'), 200)
    await until(async () => (await logged()).length > 1)
    assert.deepEqual(await logged(), ['waiting', { aborted: true }])
  })

  test('a handler that has begun on a body finishes, though its request is cancelled', async () => {
    await expectResponse(get('/abandon/saving'), 200)
    await until(async () => (await logged()).length > 1)
    assert.deepEqual(await logged(), ['saving', 'saved'])
  })

  test("the users example's wrangler.jsonc serves it", async (t) => {
    const { origin, stop } = await startWrangler('examples/users')
    t.after(stop)
    await expectResponse(fetch(`${origin}/user/1`), 200, /Ada Lovelace/)
  })
})

test("CF-Connecting-IP counts only for a request from Cloudflare's edge", async () => {
  const app = createApp({ controllers: [controller().get('/', clientAddress, (address) => `${address}`)] })
  const headers = { 'cf-connecting-ip': '192.0.2.1' }
  const from = (cf) => app.fetch(Object.assign(new Request('http://localhost', { headers }), { cf }), {}, {})
  await expectResponse(from({ colo: 'AMS' }), 200, '192.0.2.1')
  await expectResponse(from({ clientIp: '[2001:db8::1]:4000' }), 200, '2001:db8::1')
  await expectResponse(from({ clientIp: '[::ffff:192.0.2.9]:4000' }), 200, '192.0.2.9')
  await expectResponse(from(undefined), 200, 'undefined')
})
