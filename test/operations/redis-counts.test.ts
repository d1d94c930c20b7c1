import assert from 'node:assert/strict'
import { after, before, describe, test } from 'node:test'
import { inspect } from 'node:util'
import { Redis as Upstash } from '@upstash/redis'
import { Redis } from 'ioredis'
import { createClient } from 'redis'
import { controller, createApp, service } from 'springlet'
import { rateLimit, redisCounts } from 'springlet/operations'
import { noRedis, startRedis } from '../session/redis-server.ts'
import { startUpstash } from '../session/upstash.ts'

describe('redisCounts', { skip: noRedis }, () => {
  const clients = {}
  const servers = []
  before(async () => {
    const server = await startRedis()
    clients.redis = await createClient({ url: server.url }).connect()
    clients.ioredis = new Redis(server.url)
    const upstash = await startUpstash(clients.ioredis)
    clients.upstash = new Upstash({ url: upstash.url, token: upstash.token, enableTelemetry: false })
    servers.push(upstash, server)
  })
  after(async () => {
    clients.redis.destroy()
    clients.ioredis.disconnect()
    for (const { stop } of servers) await stop()
  })

  function instance(store) {
    const limit = () => rateLimit({ limit: 5, seconds: 3600, store, timeout: 60_000 })
    const routes = controller()
      .get('/a', limit(), () => 'a')
      .get('/b', limit(), () => 'b')
    const app = createApp({ controllers: [routes] })
    return (path) => app.fetch(`http://localhost${path}`)
  }

  for (const name of ['redis', 'ioredis', 'upstash']) {
    test(`with ${name}, two apps admit exactly 5 of 100 requests, and count on after SCRIPT FLUSH`, async () => {
      const admin = clients.ioredis
      await admin.flushall()
      const apps = [instance(redisCounts(clients[name])), instance(redisCounts(service(() => clients[name])))]
      const answers = await Promise.all(Array.from({ length: 100 }, (_, index) => apps[index % 2]('/a')))
      assert.deepEqual(answers.map(({ status }) => status).sort(), [...Array(5).fill(200), ...Array(95).fill(429)])
      await admin.script('FLUSH')
      assert.match((await apps[0]('/b')).headers.get('ratelimit'), /^"api#2";r=4;t=(3600|3599)$/)
      const keys = (await admin.keys('*')).sort()
      assert.deepEqual(keys, ['rate-limit:v1:api#2:5:3600:@unknown', 'rate-limit:v1:api:5:3600:@unknown'])
      for (const key of keys) assert.ok((await admin.ttl(key)) > 0)
    })
  }

  test('a count is one command, which no cut can split, and it mends a key that lost its expiry', async () => {
    const admin = clients.ioredis
    let commands = 0
    const counted = { call: true, eval: (...args) => ++commands && admin.eval(...args) }
    const send = instance(redisCounts(counted, { prefix: 'shop:' }))
    const key = 'shop:v1:api:5:3600:@unknown'
    await admin.set(key, 9)
    assert.equal((await send('/a')).status, 429)
    assert.equal(commands, 1)
    assert.ok((await admin.ttl(key)) > 0)
  })

  test("Redis's refusal is reported without the command, which holds the caller's key", async () => {
    await clients.ioredis.lpush('wrong:v1:api:5:60:=partner-key', 'no number')
    for (const client of Object.values(clients)) {
      const errors = []
      const store = redisCounts(client, { prefix: 'wrong:' })
      const limit = rateLimit({ limit: 5, seconds: 60, by: service(() => 'partner-key'), store, timeout: 60_000 })
      const routes = controller().get('/', limit, () => 'in')
      await createApp({ controllers: [routes], onError: (error) => errors.push(error) }).fetch('http://localhost/')
      assert.match(inspect(errors, { depth: 9 }), /WRONGTYPE/)
      assert.doesNotMatch(inspect(errors, { depth: 9 }), /partner-key/)
    }
  })

  test('what is left of the window comes from Redis', async () => {
    await clients.ioredis.set('left:v1:api:5:3600:@unknown', 5, 'EX', 600)
    const { headers } = await instance(redisCounts(clients.redis, { prefix: 'left:' }))('/a')
    assert.ok(headers.get('retry-after') > 500 && headers.get('retry-after') <= 600)
  })
})

test('a silent Redis gets no pile of commands, but one now and then, and all again once it answers', async (t) => {
  let now = 0
  t.mock.method(performance, 'now', () => now)
  const held = []
  const store = redisCounts({ call: true, status: 'ready', eval: () => new Promise((answer) => held.push(answer)) })
  const count = () => store.count('caller', { limit: 5, seconds: 60, timeout: 100 })
  async function expectHeldBack() {
    const counts = [count(), count()]
    now += 100
    await Promise.all(counts.map((each) => assert.rejects(each, /does not answer/)))
  }
  count()
  now += 100
  await expectHeldBack()
  assert.equal(held.length, 1)
  now += 800
  const retry = count()
  await expectHeldBack()
  assert.equal(held.length, 2)
  held[1]([1, 60_000])
  await retry
  count()
  count()
  assert.equal(held.length, 4)
})
