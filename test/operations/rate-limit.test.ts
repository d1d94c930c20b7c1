import assert from 'node:assert/strict'
import { test } from 'node:test'
import { setFlagsFromString } from 'node:v8'
import { runInNewContext } from 'node:vm'
import { controller, createApp, derive, header, service } from 'springlet'
import { trustProxies } from 'springlet/filters'
import { openApiDocument } from 'springlet/openapi'
import {
  bindingCounts,
  health,
  logger,
  memoryCounts,
  metrics,
  rateLimit,
  redisCounts,
  shedLoad,
} from 'springlet/operations'
import { testClient } from 'springlet/testing'
import { assertValid } from '../openapi/conformance.ts'

const appWith = (use, onError) => createApp({ controllers: [controller().get('/', () => 'ok')], use: [use], onError })
const get = (app, headers) => app.fetch('http://localhost/', { headers })

test('the wait is rounded up, refusals do not lengthen it, and a new window follows', async (t) => {
  t.mock.timers.enable({ apis: ['Date'], now: 1e12 })
  const app = appWith(rateLimit({ limit: 1, seconds: 10 }))
  await get(app)
  t.mock.timers.tick(8800)
  assert.equal((await get(app)).headers.get('retry-after'), '2')
  t.mock.timers.tick(1199)
  assert.equal((await get(app)).headers.get('retry-after'), '1')
  t.mock.timers.tick(1)
  assert.equal((await get(app)).status, 200)
  t.mock.timers.setTime(1e9)
  assert.equal((await get(app)).headers.get('retry-after'), '10')
})

test('one limit in two apps has two counts, and may come from a service', async () => {
  const limit = rateLimit({ limit: service(() => 1), seconds: 3600 })
  const [one, two] = [appWith(limit), appWith(limit)]
  assert.deepEqual([(await get(one)).status, (await get(two)).status, (await get(one)).status], [200, 200, 429])
})

test('an outage is reported at its start and every ten seconds, with its cause', async (t) => {
  t.mock.timers.enable({ apis: ['Date'], now: 1e12 })
  const causes = []
  let fault = 'first'
  const store = { count: async () => (fault ? Promise.reject(fault) : { allowed: true }) }
  const app = appWith(rateLimit({ limit: 1, seconds: 1, store }), ({ cause }) => causes.push(cause))
  for (const wait of [0, 9999, 1]) {
    t.mock.timers.tick(wait)
    await get(app)
  }
  for (fault of [undefined, 'second']) await get(app)
  assert.deepEqual(causes, ['first', 'first', 'second'])
})

test('memory stays bounded under a flood of callers, and keeps the one who goes on calling', () => {
  setFlagsFromString('--expose-gc')
  const collect = runInNewContext('gc')
  const heap = () => collect() ?? process.memoryUsage().heapUsed
  const store = memoryCounts()
  const quota = { limit: 1, seconds: 3600, timeout: 1 }
  store.count('steady', quota)
  const before = heap()
  for (let caller = 0; caller < 300_000; caller++) {
    store.count(`${caller}`.padEnd(160, '.'), quota)
    if (caller % 20_000 === 0) assert.equal(store.count('steady', quota).allowed, false)
  }
  assert.ok(heap() - before < 20e6)
  assert.equal(store.count('0'.padEnd(160, '.'), quota).allowed, true)
})

test("a store's keys are short ASCII, and tokens of one subject share one", async () => {
  const keys = []
  const store = { count: (key) => ({ allowed: !!keys.push(key) }) }
  const by = derive(header('x-by'), (text) => JSON.parse(decodeURIComponent(text)))
  const app = appWith(rateLimit({ limit: 2 ** 31 - 1, seconds: 2 ** 31 - 1, name: 'n'.repeat(64), by, store }))
  const callers = [{ sub: 'a', exp: 1 }, { sub: 'a', exp: 2 }, { sub: 'a', iss: 'b' }, '茶'.repeat(900), [1, 2], 0, '']
  for (const caller of callers) await get(app, { 'x-by': encodeURIComponent(JSON.stringify(caller)) })
  assert.equal(keys[0], keys[1])
  assert.equal(new Set(keys).size, callers.length - 1)
  for (const key of keys) assert.match(key, /^[!-~]{1,160}$/)
})

test('a caller or a store that cannot work is an error, and does not leave the limit off', async () => {
  for (const options of [{ by: derive(() => new Map()) }, { store: service(() => ({})) }]) {
    const errors = []
    const app = appWith(rateLimit({ limit: 1, seconds: 1, ...options }), (error) => errors.push(error.name))
    assert.equal((await get(app)).status, 500)
    assert.deepEqual(errors, ['UsageError'])
  }
})

test('it says once that callers come through a proxy, unless that is trusted', async (t) => {
  const warn = t.mock.method(console, 'warn', () => {})
  const statuses = async (use, headersOf) => {
    const client = testClient(appWith([use, rateLimit({ limit: 1, seconds: 3600 })]), { transport: 'socket' })
    t.after(client.close)
    const got = []
    for (const peer of ['192.0.2.1', '2001:DB8:0::1'])
      got.push((await client.get('/', { headers: headersOf(peer) })).status)
    return got
  }
  const listed = (peer) => ({ 'x-forwarded-for': peer })
  const standard = (peer) => ({ forwarded: `for="${peer.includes(':') ? `[${peer}]` : peer}:80"` })
  assert.deepEqual(await statuses([], () => ({})), [200, 429])
  assert.deepEqual(await statuses(trustProxies('loopback'), listed), [200, 200])
  assert.deepEqual(await statuses(trustProxies('loopback', { headers: 'forwarded' }), standard), [200, 200])
  assert.equal(warn.mock.callCount(), 0)
  assert.deepEqual(await statuses([], listed), [200, 429])
  assert.equal(warn.mock.callCount(), 1)
  assert.match(warn.mock.calls[0].arguments[0], /127\.0\.0\.1.*trustProxies/)
})

test('the document shows the refusals and the headers, and no probes', async () => {
  const use = [rateLimit({ limit: 1, seconds: 1 }), rateLimit({ limit: 9, seconds: 60 }), shedLoad({ limit: 1 })]
  const document = openApiDocument(createApp({ controllers: [controller().get('/', () => 'ok'), health()], use }))
  await assertValid(document)
  assert.deepEqual(Object.keys(document.paths), ['/'])
  const headers = (status) => Object.keys(document.paths['/'].get.responses[status].headers)
  assert.deepEqual(headers(200), ['RateLimit', 'RateLimit-Policy'])
  assert.deepEqual(headers(429), ['RateLimit', 'RateLimit-Policy', 'Retry-After'])
  assert.deepEqual(headers(503), ['Retry-After'])
})

test('a mistake is refused where it is made, by name', () => {
  const limit = (more) => () => rateLimit({ limit: 1, seconds: 1, ...more })
  const mistakes = [
    [() => rateLimit(60), /takes options/],
    [limit({ limit: '60' }), /limit.*not the text "60"/],
    [limit({ limit: 0 }), /limit/],
    [limit({ seconds: undefined }), /seconds/],
    [limit({ window: 1 }), /no option "window"/],
    [limit({ by: () => 'ann' }), /takes a resolver/],
    [limit({ name: 'a"b' }), /name/],
    [limit({ store: { eval() {} } }), /redisCounts\(client\)/],
    [limit({ whenDown: 'open' }), /'pass' or 'refuse'/],
    [limit({ timeout: Infinity }), /milliseconds/],
    [() => redisCounts(Promise.resolve()), /Await a promise/],
    [() => bindingCounts(undefined), /ratelimits/],
    [() => memoryCounts({ max: 0.5 }), /callers/],
    [() => shedLoad(100), /shedLoad\({ limit }\)/],
    [() => shedLoad({ max: 100 }), /no option "max"/],
    [() => health({ timeout: 100 }), /second argument/],
    [() => health([() => true]), /by name/],
    [() => health(derive(() => true)), /by name/],
    [() => metrics({}), /needs the API/],
    [() => logger(console), /child\(\)/],
  ]
  for (const [make, message] of mistakes) assert.throws(make, { code: 'bad-option', message })
})
