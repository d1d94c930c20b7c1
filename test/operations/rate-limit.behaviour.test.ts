import assert from 'node:assert/strict'
import { body, controller, derive, filter, forward, guard, header, problem, service, without } from 'springlet'
import { bindingCounts, rateLimit } from 'springlet/operations'
import * as z from 'zod'
import { behaviour } from '../support/behaviour.ts'

const ok = () => 'ok'
const hourly = (limit, more) => rateLimit({ limit, seconds: 3600, ...more })

async function statuses(send, ...requests) {
  const got = []
  for (const request of requests) {
    const response = await send(...[request].flat())
    await response.text()
    got.push(response.status)
  }
  return got
}

behaviour(
  'answers tell what is left, and the one too many is a 429 problem',
  () => ({ controllers: [controller().get('/', ok)], use: [hourly(2)] }),
  async ({ send }) => {
    const first = await send('/')
    assert.equal(first.headers.get('ratelimit'), '"api";r=1;t=3600')
    assert.equal(first.headers.get('ratelimit-policy'), '"api";q=2;w=3600')
    assert.equal(first.headers.get('retry-after'), null)
    await send('/')
    const refused = await send('/')
    assert.equal(refused.status, 429)
    assert.match(refused.headers.get('content-type'), /^application\/problem\+json/)
    assert.equal(refused.headers.get('ratelimit'), `"api";r=0;t=${refused.headers.get('retry-after')}`)
    assert.equal((await refused.json()).title, 'Too Many Requests')
  },
)

behaviour(
  'of 100 requests at once, exactly the limit pass',
  () => ({ controllers: [controller().get('/', hourly(5), async () => 'ok')] }),
  async ({ send }) => {
    const got = (await Promise.all(Array.from({ length: 100 }, () => statuses(send, '/')))).flat()
    assert.deepEqual(got.sort(), [...Array(5).fill(200), ...Array(95).fill(429)])
  },
)

behaviour(
  'a limit by address counts ahead of an outer login and of the body, wherever it stands',
  ({ log }) => {
    const login = guard(
      header('x-key', z.string().optional()),
      (key) => log('login') ?? (key ? undefined : problem(401)),
    )
    return { controllers: [controller().post('/', body(z.object({})), hourly(2), ok)], use: [login] }
  },
  async ({ send, expectLog }) => {
    const broken = ['/', { method: 'POST', headers: { 'x-key': 'k', 'content-type': 'application/json' }, body: '{' }]
    assert.deepEqual(await statuses(send, ['/', { method: 'POST' }], broken, broken), [401, 400, 429])
    await expectLog(['login', 'login'])
  },
)

behaviour(
  'two limits on one route count apart and are both announced, and a forward counts once against each',
  () => {
    const outer = hourly(10)
    const routes = controller()
      .get('/old', () => forward('/new'))
      .get('/new', hourly(2), ok)
      .get('/twice', outer, ok)
      .get('/free', without(outer), ok)
    return { controllers: [routes], use: [outer] }
  },
  async ({ send }) => {
    const { headers } = await send('/old')
    assert.equal(headers.get('ratelimit'), '"api";r=9;t=3600, "api#2";r=1;t=3600')
    assert.equal(headers.get('ratelimit-policy'), '"api";q=10;w=3600, "api#2";q=2;w=3600')
    assert.deepEqual(await statuses(send, '/old', '/old'), [200, 429])
    assert.match((await send('/twice')).headers.get('ratelimit'), /^"api";r=6;t=\d+$/)
    assert.equal((await send('/free')).headers.get('ratelimit'), null)
  },
)

behaviour(
  'Retry-After also outlasts a longer limit that the refused request has used up',
  () => ({ controllers: [controller().get('/', hourly(3), rateLimit({ limit: 1, seconds: 600 }), ok)] }),
  async ({ send }) => {
    const wait = async () => Number((await send('/')).headers.get('retry-after'))
    const waits = [await wait(), await wait(), await wait()]
    assert.deepEqual(
      waits.map((seconds) => Math.ceil(seconds / 600)),
      [0, 1, 6],
    )
  },
)

behaviour(
  'by a resolver, each user has a count whatever else of them changes, and guests go by address',
  () => {
    let visits = 0
    const user = derive(header('x-user', z.string().optional()), (id) =>
      id === 'nobody' ? problem(401) : id && { id, visit: visits++ },
    )
    return { controllers: [controller().get('/', hourly(1, { by: user }), ok)] }
  },
  async ({ send }) => {
    const as = (id) => ['/', { headers: { 'x-user': id } }]
    const [long, longer] = ['a', 'b'].map((last) => as('x'.repeat(2000) + last))
    assert.deepEqual(await statuses(send, as('ann'), as('bob'), as('ann')), [200, 200, 429])
    assert.deepEqual(await statuses(send, long, longer, long), [200, 200, 429])
    assert.deepEqual(await statuses(send, as('nobody'), as('nobody')), [401, 401])
    assert.deepEqual(await statuses(send, as('127.0.0.1'), as('unknown'), '/', '/'), [200, 200, 200, 429])
  },
)

behaviour(
  'an address counts by its network, whatever its spelling or port',
  () => ({
    controllers: [controller().get('/', hourly(1), ok)],
    use: [filter({ before: (exchange) => void Object.assign(exchange, { clientAddress: exchange.header('x-peer') }) })],
  }),
  async ({ send }) => {
    const from = (...peers) => statuses(send, ...peers.map((peer) => ['/', { headers: { 'x-peer': peer } }]))
    assert.deepEqual(await from('::ffff:192.0.2.1', '::ffff:192.0.2.2', '192.0.2.1'), [200, 200, 429])
    assert.deepEqual(await from('2001:db8:0:100::1', '2001:DB8:0:1ff:f::2', '2001:db8:0:200::1'), [200, 429, 200])
    assert.deepEqual(await from('192.0.2.3:1000', '192.0.2.3:2000', '[2001:db8:0:200::9]:80'), [200, 429, 429])
  },
)

behaviour(
  'a store that fails or is silent lets requests pass, or refuses them, and is reported',
  () => {
    const failing = { count: () => Promise.reject(new Error('down')) }
    const silent = { count: () => new Promise(() => {}) }
    const routes = controller()
      .get('/failing', hourly(1, { name: 'a', store: failing }), ok)
      .get('/silent', hourly(1, { name: 'b', store: silent, timeout: 20 }), ok)
      .get('/strict', hourly(1, { name: 'c', store: silent, timeout: 20, whenDown: 'refuse' }), ok)
    return { controllers: [routes] }
  },
  async ({ send, errors }) => {
    assert.deepEqual(await statuses(send, '/failing', '/failing', '/silent'), [200, 200, 200])
    const { status, headers } = await send('/strict')
    assert.deepEqual([status, headers.get('retry-after'), headers.get('ratelimit')], [503, '1', null])
    assert.deepEqual(
      [...new Set((await errors()).map(({ message }) => message))],
      [
        'The store of the rate limit "a" failed, so requests pass uncounted',
        'The store of the rate limit "b" failed, so requests pass uncounted',
        'The store of the rate limit "c" failed, so requests are refused',
      ],
    )
  },
)

behaviour(
  "a Worker's binding decides, and no remaining count is made up",
  () => {
    const seen = new Set()
    const binding = { limit: async ({ key }) => ({ success: !seen.has(key) && !!seen.add(key) }) }
    const store = service(() => bindingCounts(binding))
    return { controllers: [controller().get('/', rateLimit({ limit: 1, seconds: 10, store }), ok)] }
  },
  async ({ send }) => {
    const fields = ({ status, headers }) => [
      status,
      ...['ratelimit-policy', 'ratelimit', 'retry-after'].map((name) => headers.get(name)),
    ]
    assert.deepEqual(fields(await send('/')), [200, '"api";q=1;w=10', null, null])
    assert.deepEqual(fields(await send('/')), [429, '"api";q=1;w=10', '"api";r=0;t=10', '10'])
  },
)
