import assert from 'node:assert/strict'
import { test } from 'node:test'
import { envelope, provide } from 'springlet'
import { createClient } from 'springlet/client'
import { cors, timeout } from 'springlet/filters'
import { paginate } from 'springlet/paging'
import { memoryStore, sessions } from 'springlet/session'
import { testClient } from 'springlet/testing'
import { atVersion } from 'springlet/versions'
import { startWrangler } from '../../test/support/runtimes.ts'
import { createOrders } from './app.ts'
import { secret, signToken } from './login.ts'
import { openSqlite } from './sqlite.ts'

const key = 'a secret of at least thirty-two bytes'
const sheet = (...rows) => ({ body: new Blob([['sku,quantity', ...rows].join('\n')], { type: 'text/csv' }) })
const asText = { read: (response) => response.text() }
const order = (sku, quantity) => ({ json: { sku, quantity } })

function inMemory(t, ...use) {
  const client = testClient(
    createOrders(() => openSqlite(':memory:')),
    { use: [provide(secret, () => key), use] },
  )
  t.after(client.close)
  return createClient(client.origin, { fetch: client.fetch })
}

const hosts = {
  'on Node': (t) => inMemory(t),
  'under an envelope, CORS, sessions and a timeout': (t) =>
    inMemory(
      t,
      envelope({ alwaysOk: true }),
      cors({ origins: ['https://shop.example'] }),
      sessions({ store: memoryStore() }),
      timeout(60_000),
    )
      .withHeaders({ origin: 'https://shop.example' })
      .withEnvelope(),
  async 'in workerd'(t) {
    const { origin, stop } = await startWrangler('examples/orders', `JWT_SECRET="${key}"`)
    t.after(stop)
    return createClient(origin)
  },
}

for (const [host, start] of Object.entries(hosts)) {
  test(`orders ${host}`, async (t) => {
    const stranger = await start(t)
    const as = async (name, scope) =>
      stranger.withHeaders({ authorization: `Bearer ${await signToken(key, name, scope)}` })
    const [ada, bob, reader] = await Promise.all([as('ada', 'orders:write'), as('bob', 'orders:write'), as('eve')])
    const leaving = new AbortController()
    const feed = await ada.get('/orders/feed', { signal: leaving.signal })

    await t.test('an order needs a login with the scope, and a probe needs none', async () => {
      assert.equal((await stranger.get('/orders')).status, 401)
      assert.equal((await reader.post('/orders', order('tea', 1))).status, 403)
      const probe = await stranger.get('/health/ready', { read: (response) => response.json() })
      assert.deepEqual(probe.data, { status: 'UP', checks: { database: { status: 'UP' } } })
    })

    await t.test('an order is shown in each version, to its customer alone', async () => {
      const tea = { id: 1, sku: 'tea', quantity: 2 }
      const first = { params: { id: 1 } }
      assert.equal((await ada.post('/orders', order('tea', 2))).response.headers.get('location'), '/orders/1')
      assert.deepEqual((await ada.get('/orders/:id', first)).data, { ...tea, cents: 700 })
      const { data } = await atVersion(ada, '2', { header: 'API-Version' }).get('/orders/:id', first)
      assert.deepEqual(data, { ...tea, total: { cents: 700, currency: 'EUR' } })
      assert.equal((await bob.get('/orders/:id', first)).status, 404)
    })

    await t.test('an import is all or nothing, and says what stopped it', async () => {
      const { kind, problem } = await ada.post('/orders/import', sheet('coffee,4', 'coffee,2'))
      assert.deepEqual([kind, problem.available], ['out-of-stock', 1])
      assert.equal((await ada.post('/orders/import', sheet('tea,1', 'cocoa,1'))).kind, 'unknown-sku')
      assert.match((await ada.post('/orders/import', sheet('tea,many'))).problem.detail, /Row 2, column B/)
      assert.deepEqual((await ada.post('/orders/import', sheet('coffee,2', 'tea,1'))).data, { imported: 2 })
    })

    await t.test('orders that race sell no more than the stock', async () => {
      const answers = await Promise.all(Array.from({ length: 6 }, () => bob.post('/orders', order('coffee', 1))))
      assert.equal(answers.filter(({ ok }) => ok).length, 3)
      assert.equal(answers.filter(({ kind }) => kind === 'out-of-stock').length, 3)
    })

    await t.test('orders come in pages, and as a sheet', async () => {
      const prices = []
      for await (const { cents } of paginate(ada, '/orders', { query: { size: 2, sort: 'cents,desc' } }))
        prices.push(cents)
      assert.deepEqual(prices, [1000, 700, 350])
      assert.equal((await reader.get('/orders/export', asText)).data, 'id,sku,quantity,cents\r\n')
      const { data } = await ada.get('/orders/export', asText)
      assert.equal(data, 'id,sku,quantity,cents\r\n1,tea,2,700\r\n2,coffee,2,1000\r\n3,tea,1,350\r\n')
    })

    await t.test("the feed has the customer's committed orders, and no others", async () => {
      await ada.post('/orders', order('tea', 3))
      const ids = []
      for await (const event of feed.data) if (ids.push(event.json().id) === 4) break
      assert.deepEqual(ids, [1, 2, 3, 7])
    })

    await t.test('each customer has a rate limit of their own', async () => {
      const busy = await as('grace')
      const answers = await Promise.all(Array.from({ length: 61 }, () => busy.get('/orders')))
      assert.equal(answers.filter(({ status }) => status === 429).length, 1)
      assert.ok((await ada.get('/orders')).ok)
    })
    leaving.abort()
  })
}
