import assert from 'node:assert/strict'
import { catches, controller, filter, guard, header, interceptor, param, problem, reply } from 'springlet'
import { accessLog, cors, requestId, secureHeaders, timeout } from 'springlet/filters'
import { webSocket } from 'springlet/websocket'
import * as z from 'zod'
import { behaviour } from '../support/behaviour.ts'
import { bare, eventually, frame, handshake, open } from './peers.ts'

const real = { except: { memory: 'there is no connection' } }
const pause = (milliseconds) => new Promise((resolve) => setTimeout(resolve, milliseconds))

async function* echo(messages) {
  yield* messages
}

class Banned extends Error {}

const door = ({ log }) => ({
  use: [
    interceptor({ complete: (_, { status, aborted }) => log(`${status}${aborted ? ' aborted' : ''}`) }),
    catches(Banned, () => reply('banned', { status: 451 })),
  ],
  controllers: [
    controller()
      .get('/echo', () => webSocket(z.string(), echo))
      .get(
        '/room/:id',
        guard(header('x-user', z.string().optional()), async (user) => {
          await pause(20)
          if (user === 'eve') throw new Banned()
          return user ? undefined : problem(401)
        }),
        param('id', z.int()),
        (id) =>
          webSocket(z.string(), async function* (messages) {
            await pause(20)
            yield `room ${id}`
            yield* messages
          }),
      )
      .get('/friends', () => webSocket(z.string(), echo, { origins: ['https://friend.example'] }))
      .get('/versions', () =>
        webSocket(
          z.string(),
          async function* (_, { protocol }) {
            yield `${protocol}`
          },
          { protocols: ['c', 'b'] },
        ),
      ),
  ],
})

behaviour('a plain GET of a socket route gets 426', door, async ({ send }) => {
  const response = await send('/echo')
  assert.equal(response.status, 426)
  assert.match((await response.json()).detail, /This is a WebSocket/)
})

behaviour(
  'guards, resolvers and exception handlers refuse with ordinary answers',
  door,
  async ({ origin, expectLog }) => {
    await assert.rejects(open(origin, '/room/1'), { status: 401 })
    await assert.rejects(open(origin, '/room/1', { headers: { 'x-user': 'eve' } }), { status: 451 })
    await assert.rejects(open(origin, '/room/one', { headers: { 'x-user': 'ada' } }), { status: 400 })
    await expectLog(['401', '451', '400'])
    await assert.rejects(open(origin, '/nowhere'), { status: 404 })
  },
  real,
)

behaviour(
  'what a client sends at once arrives in order, after an asynchronous guard and opening',
  door,
  async ({ origin }) => {
    const client = await open(origin, '/room/7', { headers: { 'x-user': 'ada' } })
    const sent = Array.from({ length: 300 }, (_, index) => `${index}`)
    for (const text of sent) client.socket.send(text)
    assert.deepEqual(await client.count(301), ['room 7', ...sent])
    client.socket.close()
    await client.closed
  },
  real,
)

behaviour(
  'a frame in the same packet as the handshake is not lost',
  door,
  async ({ origin }) => {
    const client = await bare(origin, handshake('/room/7', 'X-User: ada') + frame('early'))
    assert.ok(await client.sees(/room 7..early/s))
    client.socket.destroy()
  },
  real,
)

behaviour(
  'complete runs once, when the socket closes, and tells a lost connection from a close',
  door,
  async ({ origin, expectLog, errors }) => {
    const client = await open(origin, '/echo')
    client.socket.send('hi')
    await client.count(1)
    await expectLog([])
    client.socket.close(1000)
    assert.equal(await client.code(), 1000)
    await expectLog(['101'])
    const vanishing = await open(origin, '/echo')
    vanishing.socket.terminate()
    await expectLog(['101', '101 aborted'])
    assert.deepEqual(await errors(), [])
  },
  real,
)

behaviour(
  'the server outlives resets during and after an upgrade, refused or not',
  door,
  async ({ origin, errors, logged }) => {
    for (const user of ['X-Nobody: 1', 'X-User: ada']) {
      const during = await bare(origin, handshake('/room/1', user))
      await pause(5)
      during.socket.resetAndDestroy()
      const after = await bare(origin, handshake('/room/1', user))
      await after.sees(/^HTTP\/1.1 \d+/)
      after.socket.resetAndDestroy()
    }
    const client = await open(origin, '/echo')
    client.socket.send('still here')
    assert.deepEqual(await client.count(1), ['still here'])
    client.socket.close(1000)
    await eventually(async () => (await logged()).includes('101'))
    assert.deepEqual(await errors(), [])
  },
  real,
)

behaviour(
  'a page of another origin is refused, unless the route allows it',
  door,
  async ({ origin }) => {
    await assert.rejects(open(origin, '/echo', { origin: 'https://friend.example' }), { status: 403 })
    await assert.rejects(open(origin, '/echo', { origin: 'null' }), { status: 403 })
    await assert.rejects(open(origin, '/friends', { origin: 'https://friend.example.net' }), { status: 403 })
    for (const [path, from] of [
      ['/echo', origin],
      ['/friends', origin],
      ['/friends', 'https://friend.example'],
    ]) {
      const client = await open(origin, path, { origin: from })
      client.socket.close(1000)
      assert.equal(await client.code(), 1000)
    }
  },
  real,
)

behaviour(
  "the route's best subprotocol among those offered is named, once, and no other",
  door,
  async ({ origin }) => {
    const named = async (path, offer) => {
      const client = await bare(origin, handshake(path, `Sec-WebSocket-Protocol: ${offer}`))
      const [head] = await client.sees(/^HTTP\/1.1 101.*?\r\n\r\n/s)
      client.socket.destroy()
      return [...head.matchAll(/^sec-websocket-protocol: *(.*)/gim)].map(([, name]) => name)
    }
    assert.deepEqual(await named('/versions', 'a, b'), ['b'])
    assert.deepEqual(await named('/versions', 'b,c'), ['c'])
    assert.deepEqual(await named('/versions', 'a'), [])
    assert.deepEqual(await named('/echo', 'a, b'), [])
    assert.deepEqual(await (await open(origin, '/versions', { protocols: ['a', 'b'] })).count(1), ['b'])
    assert.deepEqual(await (await open(origin, '/versions')).count(1), ['undefined'])
  },
  real,
)

behaviour(
  'a malformed handshake is refused before any 101',
  door,
  async ({ origin, errors, logged }) => {
    const good = handshake('/echo')
    const faults = [
      good.replace('Version: 13', 'Version: 8'),
      good.replace(/Key: .*/, 'Key: short'),
      good.replace('Connection: Upgrade', 'Connection: close'),
      ...['"a b"', 'b, b', 'a,,b'].map((offer) => handshake('/echo', `Sec-WebSocket-Protocol: ${offer}`)),
    ]
    for (const request of faults) {
      const client = await bare(origin, request)
      assert.match((await client.sees(/^HTTP\/1.1 \d+/))[0], /400|426/, request)
      client.socket.destroy()
    }
    assert.doesNotMatch(`${await logged()}`, /101/)
    assert.deepEqual(await errors(), [])
  },
  real,
)

behaviour(
  "the filters' headers and the result's cookies are on the 101, and a timeout does not end the socket",
  ({ log }) => ({
    use: [
      accessLog({ log: ({ status }) => log(status) }),
      requestId(),
      secureHeaders(),
      cors({ origins: ['https://friend.example'] }),
      timeout(300),
      filter(async (_, next) => {
        const outgoing = await next()
        return { ...outgoing, headers: { ...outgoing.headers, 'x-filter': 'yes' } }
      }),
    ],
    controllers: [controller().get('/', () => webSocket(z.string(), echo, { cookies: { a: '1', b: '2' } }))],
  }),
  async ({ origin, expectLog }) => {
    const client = await open(origin, '/')
    const { headers } = client.answer
    assert.deepEqual([headers['x-filter'], headers['x-content-type-options']], ['yes', 'nosniff'])
    assert.deepEqual(
      headers['set-cookie'].map((line) => line.split(';')[0]),
      ['a=1', 'b=2'],
    )
    await pause(350)
    client.socket.send('hi')
    assert.deepEqual(await client.count(1), ['hi'])
    client.socket.close(1000)
    await expectLog([101])
  },
  real,
)

behaviour(
  'a hook that refuses at the last moment leaves no socket and starts no conversation',
  ({ log }) => ({
    use: [interceptor({ before: (exchange) => exchange.beforeSend(({ status }) => status === 101 && problem(409)) })],
    controllers: [controller().get('/', () => webSocket(z.string(), async () => log('started')))],
  }),
  async ({ origin, expectLog }) => {
    await assert.rejects(open(origin, '/'), { status: 409 })
    await expectLog([])
  },
  real,
)
