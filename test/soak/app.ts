// The server under soak. Each answer repeats its request's id, and /stats tells what the process holds.
import { once } from 'node:events'
import { setImmediate as nextTurn, setTimeout as sleep } from 'node:timers/promises'
import {
  attribute,
  body,
  controller,
  cookie,
  createApp,
  filter,
  interceptor,
  limits,
  param,
  problem,
  query,
  rawBody,
  reply,
  service,
  signal,
  sse,
} from 'springlet'
import { channel, merge, webSocket } from 'springlet/websocket'
import * as z from 'zod'

const counts = { open: 0, producers: 0, thrown: 0, reported: 0, unexpected: 0, falseSignals: 0, accepted: 0 }

/** Faults to plant with `--fault`, which show that the soak can fail. */
const fault = process.env.FAULT
const leaked = []
let latest = ''

const resources = (kind) => process.getActiveResourcesInfo().filter((name) => name === kind).length
const held = () => ({ ...counts, sockets: resources('TCPSocketWrap'), timers: resources('Timeout') })
const ledger = service(() => ({ close: () => console.log(`closed ${JSON.stringify(held())}`) }))

const requestId = attribute('id')

const stamp = filter(async (exchange, next) => {
  latest = exchange.header('x-id') ?? ''
  exchange.set(requestId, latest)
  if (fault === 'leak') leaked.push(Array(500).fill(latest))
  const outgoing = await next()
  outgoing.headers['x-id'] = fault === 'mix-up' ? latest : exchange.get(requestId)
  return outgoing
})

const tally = interceptor({
  exclude: '/stats',
  before: () => void counts.open++,
  complete(exchange, { status, aborted }) {
    counts.open--
    // A socket's signal fires at any close that its conversation did not begin.
    if (!aborted && status !== 101 && exchange.signal.aborted) counts.falseSignals++
  },
})

async function* produce(count, item, pause) {
  counts.producers++
  try {
    for (let made = 0; made < count; made++) {
      yield item
      await pause?.()
    }
  } finally {
    counts.producers--
  }
}

function fail(id) {
  counts.thrown++
  throw new Error(`planned ${id}`)
}

async function* failMidway(id) {
  yield id
  await nextTurn()
  fail(id)
}

function stats() {
  globalThis.gc()
  globalThis.gc()
  const { heapUsed, external, rss } = process.memoryUsage()
  return { ...held(), heapUsed, external, rss }
}

async function work(id) {
  counts.accepted++
  await sleep(20)
  return { id }
}

const Item = z.object({ id: z.string(), tags: z.array(z.string()) })

const items = channel('items', Item)

/** Sends each message back through a topic of its own. */
async function* relay(client, topic) {
  counts.producers++
  try {
    for await (const { from, value } of merge({ client, topic: topic.subscribe() })) {
      if (from === 'client') await topic.publish(value)
      else yield value
    }
  } finally {
    counts.producers--
  }
}

const routes = controller()
  .get('/item/:id', param('id'), query('n', z.int()), (id, n) => ({ id, n }))
  .get('/later', requestId, cookie('who'), (id, who) => nextTurn(reply({ id, who }, { cookies: { seen: id } })))
  .post('/item', body(Item), (item) => item)
  .post('/small', limits({ body: 1024 }), rawBody('text'), (text) => text)
  .get('/problem', requestId, (id) => problem(409, id))
  .get('/throw', requestId, fail)
  .get('/reject', requestId, (id) => nextTurn(id).then(fail))
  .get('/midway', requestId, failMidway)
  .get('/lines', requestId, (id) => produce(3, id))
  .get('/large', requestId, (id) => produce(128, Buffer.alloc(1 << 16, id)))
  .get('/events', requestId, (id) => sse(produce(Infinity, { data: id }, () => sleep(5))))
  .get('/wait', signal, async (signal) => {
    if (fault === 'timer') setInterval(() => {}, 60_000)
    if (!signal.aborted) await once(signal, 'abort')
  })
  .get('/socket', requestId, items, (id, items) => webSocket(Item, (client) => relay(client, items.topic(id))))
  .get('/socket/flood', requestId, (id) =>
    webSocket(Item, () => produce(Infinity, Buffer.alloc(1 << 16, id)), { pingInterval: 100 }),
  )
  .get('/work', requestId, work)
  .get('/stats', ledger, stats)

if (fault === 'hasty-exit') {
  process.on('SIGTERM', async () => {
    await nextTurn()
    console.log(`closed ${JSON.stringify(held())}`)
    process.exit()
  })
}

export default createApp({
  controllers: [routes],
  use: [stamp, tally],
  onError(error) {
    if (error?.message?.startsWith('planned')) return counts.reported++
    counts.unexpected++
    return console.error(error)
  },
})
