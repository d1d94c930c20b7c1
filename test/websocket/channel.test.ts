import assert from 'node:assert/strict'
import { after, before, describe, test } from 'node:test'
import { Redis } from 'ioredis'
import { createClient } from 'redis'
import { body, controller, createApp, sse } from 'springlet'
import { testClient } from 'springlet/testing'
import { channel, merge, redisBroker, SubscriptionLost, webSocket } from 'springlet/websocket'
import * as z from 'zod'
import { launch, noRedis, startRedis } from '../session/redis-server.ts'
import { until } from '../support/wire.ts'

const ignore = () => {}

/** A channel of an app of its own, as another process would have. */
function opened(t, schema, options?) {
  const app = createApp({ controllers: [] })
  t.after(app.close)
  return app.resolve(channel('news', schema, options))
}

async function take(subscription, count) {
  const items = []
  while (items.length < count) items.push((await subscription.next()).value)
  return items
}

function behavesAsChannel(brokerFor) {
  const start = async (t, schema, options?) => opened(t, schema, { broker: await brokerFor(t), ...options })

  test('every subscriber gets what is published after it subscribed, in order, as its own copy', async (t) => {
    const news = await start(t, z.object({ at: z.coerce.date() }))
    await news.publish({ at: new Date(0) })
    const [one, two] = [news.subscribe(), news.subscribe()]
    for (const time of [1, 2, 3]) await news.publish({ at: new Date(time) })
    const [first, second] = [await take(one, 3), await take(two, 3)]
    assert.deepEqual(first, [{ at: new Date(1) }, { at: new Date(2) }, { at: new Date(3) }])
    assert.deepEqual(second, first)
    assert.notEqual(second[0], first[0])
  })

  test('topics are apart, whatever their names', async (t) => {
    const news = await start(t, z.int())
    const topics = [news, news.topic('a:b'), news.topic('a').topic('b'), news.topic('*'), news.topic('\ud800')]
    const subscriptions = topics.map((topic) => topic.subscribe())
    for (const [index, topic] of topics.entries()) await topic.publish(index)
    assert.deepEqual((await Promise.all(subscriptions.map((each) => take(each, 1)))).flat(), [0, 1, 2, 3, 4])
  })

  test('a slow subscriber loses its subscription, and holds nobody up', async (t) => {
    const news = await start(t, z.int(), { maxUnread: 500 })
    const [slow, quick] = [news.subscribe(), news.subscribe()]
    for (let number = 0; number < 20; number++) {
      await news.publish(number)
      assert.deepEqual(await take(quick, 1), [number])
    }
    await assert.rejects(slow.next(), SubscriptionLost)
  })

  test('leaving and joining a topic at once keeps it working', async (t) => {
    const news = await start(t, z.int())
    const bystander = news.topic('other').subscribe()
    for (const round of [1, 2, 3, 4]) {
      if (round === 3) await bystander.return()
      news.subscribe().return()
      const subscription = news.subscribe()
      await news.publish(round)
      assert.deepEqual(await take(subscription, 1), [round])
      await subscription.return()
    }
  })
}

describe('a channel in memory', () => {
  behavesAsChannel(() => undefined)

  test('a signal, a return and the closing of the app each end a subscription that is waiting', async () => {
    const app = createApp({ controllers: [] })
    const news = await app.resolve(channel('news', z.int()))
    const controller = new AbortController()
    const subscriptions = [news.subscribe({ signal: controller.signal }), news.subscribe(), news.subscribe()]
    const ends = [() => controller.abort(), () => subscriptions[1].return(), app.close]
    for (const [index, subscription] of subscriptions.entries()) {
      const waiting = subscription.next()
      await ends[index]()
      assert.equal((await waiting).done, true)
    }
  })

  test('several calls of next at once are answered in order', async (t) => {
    const news = await opened(t, z.int())
    const subscription = news.subscribe()
    const steps = Array.from({ length: 5 }, () => subscription.next())
    for (const number of [1, 2, 3]) await news.publish(number)
    await subscription.return()
    assert.deepEqual(
      (await Promise.all(steps)).map(({ value }) => value),
      [1, 2, 3, undefined, undefined],
    )
  })

  test('mistakes are refused with a message', async (t) => {
    const news = await opened(t, z.object({ at: z.date() }))
    await assert.rejects(news.publish({ at: new Date() }), /"news" does not take this message, as JSON. at: /)
    await assert.rejects(news.publish('room', { at: 1 }), /topic\(name\)\.publish\(message\)/)
    assert.throws(() => news.subscribe('room'), /topic\(name\)\.subscribe\(\)/)
    assert.throws(() => channel(z.int()), /takes a name first/)
    assert.throws(() => channel('news', z.int(), { redis: {} }), /no option "redis"/)
    assert.throws(() => channel('news', z.int(), { broker: createClient() }), /takes redisBroker\(client\)/)
    assert.throws(() => redisBroker(Promise.resolve()), /Await a promise/)
  })

  test('it feeds event streams and sockets alike, and their ends release it', async (t) => {
    const listeners = new Set()
    const broker = {
      publish: async (_, text) => listeners.forEach((listener) => void listener.message(text)),
      subscribe: (_, listener) => ({
        ready: Promise.resolve(listeners.add(listener)),
        stop: () => listeners.delete(listener),
      }),
    }
    const Event = z.object({ data: z.string() })
    const news = channel('news', Event, { broker })
    const routes = controller()
      .post('/', news, body(Event), (news, event) => news.publish(event))
      .get('/events', news, (news) => sse(news.subscribe()))
      .get('/direct', news, (news) => webSocket(z.never(), () => news.subscribe()))
      .get('/merged', news, (news) => webSocket(Event, (client) => merge({ client, news: news.subscribe() })))
    const client = testClient(createApp({ controllers: [routes] }))
    t.after(client.close)
    const events = (await client.fetch('/events')).body.pipeThrough(new TextDecoderStream()).getReader()
    const [direct, merged] = [await client.connect('/direct'), await client.connect('/merged')]
    await client.post('/', { json: { data: 'hi' } }).expect(204)
    while ((await events.read()).value !== 'data: hi\n\n');
    assert.deepEqual(await take(direct, 1), [{ data: 'hi' }])
    assert.deepEqual(await take(merged, 1), [{ from: 'news', value: { data: 'hi' } }])
    assert.equal(listeners.size, 3)
    await Promise.all([events.cancel(), direct.close(), merged.close()])
    await until(() => !listeners.size)

    const cut = await client.connect('/merged')
    await until(() => listeners.size)
    for (const listener of listeners) listener.lost(new Error('the broker is gone'))
    assert.equal((await cut.closed).code, 1013)
    assert.deepEqual(
      client.errors.map(({ cause }) => cause.message),
      ['the broker is gone'],
    )
  })
})

const libraries = {
  ioredis(t, url) {
    const client = new Redis(url).on('error', ignore)
    t.after(() => client.disconnect())
    return client
  },
  async redis(t, url) {
    const client = await createClient({ url }).on('error', ignore).connect()
    t.after(() => client.destroy())
    return client
  },
}

for (const [name, connect] of Object.entries(libraries)) {
  describe(`a channel on Redis, through ${name}`, { skip: noRedis }, () => {
    async function redisFor(t) {
      const server = await startRedis()
      t.after(server.stop)
      return server
    }
    describe('on one server', () => {
      let server = { url: '', stop: ignore }
      before(async () => {
        server = await startRedis()
      })
      after(() => server.stop())
      behavesAsChannel(async (t) => redisBroker(await connect(t, server.url)))
    })

    test('a topic has one subscription however many listen, and none is left behind', async (t) => {
      const { url } = await redisFor(t)
      const observer = libraries.ioredis(t, url)
      const news = await opened(t, z.int(), { broker: redisBroker(await connect(t, url), { prefix: 'shop:' }) })
      const other = news.subscribe()
      const subscriptions = Array.from({ length: 50 }, () => news.topic('a').subscribe())
      await Promise.all([other, ...subscriptions].map(({ ready }) => ready))
      assert.match(await observer.info('commandstats'), /cmdstat_subscribe:calls=2,/)
      const warn = t.mock.method(console, 'warn', ignore)
      assert.equal(await observer.publish('shop:v1:news:a', 'not JSON'), 1)
      await observer.publish('shop:v1:news:a', '"no number"')
      await observer.publish('shop:v1:news:a', '7')
      assert.deepEqual((await Promise.all(subscriptions.map((each) => take(each, 1)))).flat(), Array(50).fill(7))
      assert.match(warn.mock.calls[0].arguments[0], /"news" dropped a message/)
      await Promise.all(subscriptions.map((each) => each.return()))
      await until(async () => `${await observer.pubsub('CHANNELS')}` === 'shop:v1:news')
      await other.return()
      await until(async () => /connected_clients:2\s/.test(await observer.info('clients')))
    })

    test('subscriptions come back after Redis restarts, also those made while it was away', async (t) => {
      const { url, stop } = await redisFor(t)
      const process = async () => opened(t, z.string(), { broker: redisBroker(await connect(t, url)) })
      const [here, there, idle] = [await process(), await process(), await process()]
      const [kept, left] = [here.subscribe(), here.topic('left').subscribe()]
      await Promise.all([kept.ready, left.ready])
      await there.publish('before')
      assert.deepEqual(await take(kept, 1), ['before'])
      await stop()
      const observer = libraries.ioredis(t, url)
      await new Promise((resolve) => observer.once('reconnecting', resolve))
      await left.return()
      const late = [here.topic('late').subscribe(), idle.topic('idle').subscribe()]
      const again = ['--bind', '127.0.0.1', '--port', new URL(url).port, '--save', '']
      t.after((await launch('redis-server', again, /Ready to accept/)).stop)
      const expected = 'channel:v1:news,channel:v1:news:idle,channel:v1:news:late'
      await until(async () => `${(await observer.pubsub('CHANNELS')).sort()}` === expected)
      for (const topic of [there, there.topic('late'), there.topic('idle')]) await topic.publish('after')
      for (const subscription of [kept, ...late]) assert.deepEqual(await take(subscription, 1), ['after'])
    })
  })
}
