import assert from 'node:assert/strict'
import { after, before, describe, test } from 'node:test'
import { fileURLToPath } from 'node:url'
import { Redis as Upstash } from '@upstash/redis'
import { Redis } from 'ioredis'
import { createClient } from 'redis'
import { controller, createApp, param } from 'springlet'
import { memoryStore, redisStore, renewSession, sessions } from 'springlet/session'
import { expectResponse } from '../support/expect.ts'
import { launch, noRedis, startRedis } from './redis-server.ts'
import { anyValue, doing, flashTo, secret, sendTo, showModel, site, user, visitor } from './site.ts'
import { startUpstash } from './upstash.ts'

const redis = {}

before(async () => {
  if (noRedis) return
  redis.server = await startRedis()
  const { url } = redis.server
  redis.resp2 = await createClient({ url, RESP: 2 }).connect()
  redis.resp3 = await createClient({ url, RESP: 3 }).connect()
  redis.io = new Redis(url)
  redis.rest = await startUpstash(redis.io)
})

after(async () => {
  redis.rest?.stop()
  await Promise.all([redis.resp2?.close(), redis.resp3?.close(), redis.io?.quit()])
  await redis.server?.stop()
})

const keepers = {
  'a sealed cookie': () => ({ secret }),
  memoryStore: () => ({ store: memoryStore() }),
  'redisStore with redis, RESP2': () => ({ store: redisStore(redis.resp2) }),
  'redisStore with redis, RESP3': () => ({ store: redisStore(redis.resp3) }),
  'redisStore with ioredis': () => ({ store: redisStore(redis.io) }),
  'redisStore with Upstash': () => ({
    store: redisStore(new Upstash({ url: redis.rest.url, token: redis.rest.token, enableTelemetry: false })),
  }),
}

const rich = { at: new Date(0), big: 2n ** 70n, list: [null, '', '雪\ud800'], $date: 'text', nested: { $$bigint: 1 } }

function open(options) {
  const gate = {}
  const arrived = new Promise((resolve) => (gate.arrive = resolve))
  const released = new Promise((resolve) => (gate.release = resolve))
  const slowly = async (...effects) => {
    gate.arrive()
    await released
    return doing(...effects)
  }
  const seen = []
  const more = controller()
    .post('/slow/reading', user, () => slowly(anyValue('a').set('slow')))
    .post('/slow/blind', () => slowly(anyValue('a').set('slow')))
    .post('/slow/renewing', user, () => slowly(renewSession(), anyValue('a').set('slow')))
    .post('/rich/:key', param('key'), (key) => doing(anyValue(key).set(rich)))
    .get('/rich', anyValue('__proto__'), anyValue('version'), (...values) => void seen.push(...values))
  const send = sendTo(
    createApp({ controllers: [site, more], use: [sessions({ ...options, maxAge: 1000 }), showModel] }),
  )
  const ann = visitor(send)
  /** Runs `meanwhile` while a slow request of Ann's is in its handler. */
  const overlap = async (path, meanwhile) => {
    const slow = ann.post(path)
    await arrived
    await meanwhile()
    gate.release()
    return expectResponse(slow, 200)
  }
  return { send, ann, overlap, seen }
}

function fakeClock(t) {
  let now = Date.now()
  t.mock.method(Date, 'now', () => now)
  return (seconds) => (now += seconds * 1000)
}

for (const [name, options] of Object.entries(keepers)) {
  describe(name, { skip: name.includes('redis') && noRedis }, () => {
    test('sets no cookie until something is stored', async () => {
      const { ann } = open(options())
      const answers = [ann.get('/values'), ann.get('/pages/a'), ann.post('/remove/a'), ann.post('/logout')]
      for (const answer of answers) assert.equal((await expectResponse(answer, 200)).headers.get('set-cookie'), null)
    })

    test('sets, replaces and removes values, for each visitor apart', async () => {
      const { ann, send } = open(options())
      const bob = visitor(send)
      for (const path of ['/set/a/1', '/set/b/2', '/set/b/3', '/remove/a']) await ann.post(path)
      await bob.post('/set/a/4')
      await expectResponse(ann.get('/values'), 200, { b: '3' })
      await expectResponse(bob.get('/values'), 200, { a: '4' })
    })

    test('gives back dates, bigints and odd keys as they were', async () => {
      const { ann, seen } = open(options())
      await ann.post('/rich/__proto__')
      await ann.post('/rich/version')
      await ann.get('/rich')
      assert.deepEqual(seen, [rich, rich])
    })

    test('keeps values through a login, which the earlier cookie does not share', async () => {
      const { ann, send } = open(options())
      await ann.post('/set/a/cart')
      const earlier = visitor(send, ann.cookie)
      await ann.post('/login/ann')
      await expectResponse(ann.get('/values'), 200, { user: 'ann', a: 'cart' })
      await expectResponse(earlier.get('/me'), 400)
      await ann.post('/logout')
      await expectResponse(ann.get('/values'), 200, {})
    })

    test('lives while it is used, and ends after maxAge without use', async (t) => {
      const wait = fakeClock(t)
      const { ann } = open(options())
      await ann.post('/login/ann')
      for (let visits = 0; visits < 3; visits++) {
        wait(999)
        await expectResponse(ann.get('/me'), 200, 'ann')
      }
      wait(1000)
      await expectResponse(ann.get('/me'), 400)
      await ann.post('/set/a/1')
      await expectResponse(ann.get('/values'), 200, { a: '1' })
    })

    test('delivers flashes once, in order, for three minutes', async (t) => {
      const wait = fakeClock(t)
      const { ann } = open(options())
      for (const note of ['one', 'two', 'late']) await ann.post(flashTo('/pages/a', note))
      wait(179)
      for (const note of ['one', 'two']) await expectResponse(ann.get('/pages/a'), 200, { note })
      wait(2)
      await expectResponse(ann.get('/pages/a'), 200, {})
    })

    // The rest needs a server's memory.
    if (name.includes('cookie')) return

    test('never adopts an id that it did not make', async () => {
      const { send } = open(options())
      const planted = `session=v1.${'0'.repeat(32)}`
      const ann = visitor(send, planted)
      await ann.post('/set/a/1')
      assert.match(ann.cookie, /^session=v1\.[\da-f]{32}$/)
      await expectResponse(visitor(send, planted).get('/values'), 200, {})
    })

    test('ends a session for every copy of its cookie, each of which can start anew', async (t) => {
      const wait = fakeClock(t)
      const { ann, send } = open(options())
      await ann.post('/login/ann')
      const copy = visitor(send, ann.cookie)
      await ann.post('/logout')
      wait(1)
      await copy.post('/set/a/1')
      await expectResponse(copy.get('/values'), 200, { a: '1' })
    })

    for (const kind of ['reading', 'blind', 'renewing']) {
      test(`keeps both keys when a slow, ${kind} request overlaps another`, async () => {
        const { ann, overlap } = open(options())
        await ann.post('/login/ann')
        await overlap(`/slow/${kind}`, () => ann.post('/set/b/quick'))
        await expectResponse(ann.get('/values'), 200, { user: 'ann', a: 'slow', b: 'quick' })
      })

      test(`stays ended when a slow, ${kind} request overlaps a logout`, async () => {
        const { ann, send, overlap } = open(options())
        await ann.post('/login/ann')
        const copy = visitor(send, ann.cookie)
        await overlap(`/slow/${kind}`, () => ann.post('/logout'))
        assert.equal(ann.cookie, '')
        await expectResponse(copy.get('/values'), 200, {})
      })

      test(`keeps a login that a slow, ${kind} request overlaps`, async () => {
        const { ann, overlap } = open(options())
        await ann.post('/login/ann')
        await overlap(`/slow/${kind}`, () => ann.post('/login/admin'))
        await expectResponse(ann.get('/me'), 200, 'admin')
      })
    }
  })
}

test('Redis holds a hash under the prefix, which expires by itself', { skip: noRedis }, async () => {
  const { ann } = open({ store: redisStore(redis.resp3, { prefix: 'shop:' }) })
  await ann.post('/login/ann')
  const key = ann.cookie.replace('session=v1.', 'shop:')
  const { saved, ...fields } = await redis.io.hgetall(key)
  assert.deepEqual(fields, { version: '1', 'value:user': '"ann"' })
  assert.match(saved, /^\d{13}$/)
  const life = await redis.io.ttl(key)
  assert.ok(life > 0 && life <= 1000, `${life}`)
})

test('two processes share a login and a logout through Redis', { skip: noRedis }, async (t) => {
  const script = fileURLToPath(new URL('redis-site.ts', import.meta.url))
  const start = async () => {
    const { match, stop } = await launch(process.execPath, ['--import', 'tsx', script], /http:\S+(?=\n)/, {
      REDIS_URL: redis.server.url,
    })
    t.after(stop)
    return (path, init) => fetch(match + path, init)
  }
  const [first, second] = await Promise.all([start(), start()])
  const ann = visitor(first)
  await ann.post('/login/ann')
  const elsewhere = visitor(second, ann.cookie)
  await expectResponse(elsewhere.get('/me'), 200, 'ann')
  await elsewhere.post('/logout')
  await expectResponse(ann.get('/me'), 400)
})

test('a Redis that is out of memory still shows pages and logs out', { skip: noRedis }, async (t) => {
  const wait = fakeClock(t)
  const errors = []
  const use = [sessions({ store: redisStore(redis.io), maxAge: 1000 })]
  const send = sendTo(createApp({ controllers: [site], use, onError: (error) => errors.push(error.message) }))
  const ann = visitor(send)
  await ann.post('/login/ann')
  const copy = visitor(send, ann.cookie)
  await redis.io.config('SET', 'maxmemory', '1')
  t.after(() => redis.io.config('SET', 'maxmemory', '0'))
  wait(500)
  await expectResponse(ann.get('/me'), 200, 'ann')
  await expectResponse(ann.post('/logout'), 200)
  await expectResponse(copy.get('/me'), 400)
  assert.deepEqual(
    errors.map((message) => /OOM/.test(message)),
    [true, true],
  )
})
