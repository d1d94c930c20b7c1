import assert from 'node:assert/strict'
import { test } from 'node:test'
import { controller, cookie, createApp, header, interceptor, param, problem, query, reply } from 'springlet'
import { createClient } from 'springlet/client'
import { serve } from 'springlet/node'
import { testClient } from 'springlet/testing'
import { connect, merge, webSocket } from 'springlet/websocket'
import { WebSocket as Standard } from 'undici'
import * as v from 'valibot'
import * as z from 'zod'

async function* echo(messages) {
  yield* messages
}

async function all(items) {
  const list = []
  for await (const item of items) list.push(item)
  return list
}

const completed = []
const Said = z.object({ text: z.string() })
const routes = controller()
  .use(interceptor({ complete: ({ path }, { status }) => void completed.push(`${path} ${status}`) }))
  .get('/rooms/:room', param('room'), query('n', z.int()), header('x-user', z.string().optional()), (room, n, user) =>
    user
      ? webSocket(
          Said,
          async function* (messages, { protocol }) {
            yield { room, n, user, protocol }
            for await (const { text } of messages) if (text === 'bye') return { code: 4000, reason: 'bye' }
          },
          { protocols: ['v2'] },
        )
      : problem(401),
  )
  .get('/text', () => webSocket(z.string(), echo))
  .get('/bytes', () => webSocket(z.instanceof(Uint8Array), echo))
const app = createApp({ controllers: [routes] })

function overTheNetwork(global) {
  return async (t) => {
    const { url, close } = await serve(app, { port: 0, hostname: '127.0.0.1', signals: [] })
    const own = globalThis.WebSocket
    globalThis.WebSocket = global
    t.after(() => Object.assign(globalThis, { WebSocket: own }) && close())
    return createClient(url, { connect })
  }
}

const inTheKit = (transport) => async (t) => {
  const client = testClient(app, { transport })
  t.after(client.close)
  return createClient(client.origin, client)
}

for (const [name, start] of Object.entries({
  'a standard WebSocket': overTheNetwork(Standard),
  'no WebSocket of its own': overTheNetwork(undefined),
  'the test kit in memory': inTheKit('memory'),
  'the test kit on a socket': inTheKit('socket'),
})) {
  test(`connect sends a route's inputs, and iterates until the socket closes [${name}]`, async (t) => {
    const api = (await start(t)).withHeaders({ 'x-user': 'ada' })
    const socket = await api.connect('/rooms/:room', {
      params: { room: 'a b' },
      query: { n: 2 },
      protocols: ['v1', 'v2'],
    })
    socket.send({ text: 'bye' })
    assert.deepEqual(await all(socket), [{ room: 'a b', n: 2, user: 'ada', protocol: 'v2' }])
    assert.deepEqual([socket.protocol, await socket.closed], ['v2', { code: 4000, reason: 'bye' }])
    assert.throws(() => socket.send({ text: 'late' }), /has closed/)
  })

  test(`text and bytes arrive as they are, and a break or a signal closes [${name}]`, async (t) => {
    const api = await start(t)
    const text = await api.connect('/text', { text: true })
    text.send('{"not":"parsed"}')
    for await (const message of text) {
      assert.equal(message, '{"not":"parsed"}')
      break
    }
    assert.equal((await text.closed).code, 1000)
    const controller = new AbortController()
    const bytes = await api.connect('/bytes', { signal: controller.signal })
    bytes.send(new Uint8Array([1, 2]))
    assert.deepEqual((await bytes.next()).value, new Uint8Array([1, 2]))
    controller.abort()
    assert.equal((await bytes.closed).code, 1000)
    await assert.rejects(api.connect('/bytes', { signal: controller.signal }), { name: 'AbortError' })
  })

  test(`a refusal rejects [${name}]`, async (t) => {
    await assert.rejects(
      (await start(t)).connect('/rooms/:room', { params: { room: 'a' }, query: { n: 1 } }),
      /did not open/,
    )
  })
}

for (const transport of ['memory', 'socket']) {
  test(`a test client's socket shares its cookies, tells a refusal's status, and ends with it [${transport}]`, async () => {
    const more = controller()
      .post('/login', () => reply(undefined, { cookies: { user: 'ada' } }))
      .get('/me', cookie('user'), (user) => webSocket(Said, () => [{ user }], { cookies: { seen: 'yes' } }))
      .get('/seen', cookie('seen'), (seen) => seen)
    const client = testClient(createApp({ controllers: [routes, more] }), { transport })
    await assert.rejects(client.connect('/me'), { status: 400, message: /user/ })
    await client.post('/login')
    assert.deepEqual(await all(await client.connect('/me')), [{ user: 'ada' }])
    await client.get('/seen').expect(200, 'yes')
    const socket = await client.connect('/text')
    completed.length = 0
    await client.close()
    assert.equal((await socket.closed).code, 1001)
    assert.deepEqual(completed, ['/text 101'])
  })
}

async function talk(t, conversation, ...messages) {
  const client = testClient(createApp({ controllers: [controller().get('/', conversation)] }))
  t.after(client.close)
  const socket = await client.connect('/')
  for (const message of messages) socket.send(message)
  return { got: await all(socket), ...(await socket.closed), errors: client.errors.map(({ message }) => message) }
}

test('each schema gets text as text, and JSON as its value', async (t) => {
  async function* describe(messages) {
    for await (const value of messages) yield [value]
  }
  const read = async (schema, ...messages) => {
    const { got, code } = await talk(t, () => webSocket(schema, describe), ...messages, new Uint8Array())
    assert.equal(code, 1008)
    return got.flat()
  }
  assert.deepEqual(await read(z.enum(['1', 'a']), '1', 'a'), ['1', 'a'])
  assert.deepEqual(await read(z.number().nullable(), 1.5, null), [1.5, null])
  assert.deepEqual(await read(z.union([z.literal('ping'), Said]), 'ping', { text: 'a' }), ['ping', { text: 'a' }])
  assert.deepEqual(await read(v.string(), '12', '"a"', 'a'), ['12', '"a"', 'a'])
  assert.deepEqual(await read(v.object({ n: v.number() }), { n: 1 }), [{ n: 1 }])
  const slow = z.int().refine((wait) => new Promise((resolve) => setTimeout(resolve, wait, true)))
  assert.deepEqual(await read(slow, 20, 0), [20, 0])
  const deep = await talk(t, () => webSocket(z.array(z.unknown()), echo), '['.repeat(200) + ']'.repeat(200))
  assert.deepEqual([deep.code, deep.reason], [1008, 'The message is nested too deeply'])
})

test('a conversation can leave one loop over its messages and start another', async (t) => {
  async function* twoLoops(messages) {
    for await (const first of messages) {
      yield { first }
      break
    }
    for await (const second of messages) return yield { second }
  }
  assert.deepEqual((await talk(t, () => webSocket(z.int(), twoLoops), 1, 2)).got, [{ first: 1 }, { second: 2 }])
})

test("a conversation's mistakes close with 1011, and are reported once", async (t) => {
  const cases = [
    [async () => ({ heard: 'hi' }), /yields its messages/],
    [async () => ({ code: 1006 }), /yields its messages/],
    [() => 'hi', /is an async generator/],
    [() => [undefined], /text, bytes or JSON, not undefined/],
    [(client) => merge([client, Promise.resolve()]), /merge takes \{ name: iterable \}/],
  ]
  for (const [converse, message] of cases) {
    const { code, errors } = await talk(t, () => webSocket(Said, converse))
    assert.deepEqual([code, errors.length], [1011, 1])
    assert.match(errors[0], message)
  }
})

test('webSocket refuses bad arguments at the call', () => {
  assert.throws(() => webSocket(echo), /takes a schema/)
  assert.throws(() => webSocket(Said, echo([])), /function itself/)
  assert.throws(() => webSocket(Said, echo, { origin: 'https://a.example' }), /no option "origin"/)
  assert.throws(() => webSocket(Said, echo, { protocols: 'chat' }), /a list of names/)
  assert.throws(() => webSocket(Said, echo, { maxMessage: Infinity }), /maxMessage.*whole number/)
  assert.deepEqual(webSocket(Said, echo), webSocket(Said, echo))
})

test('merge gives items as they come, and ends every source when one ends or fails', async () => {
  let released = 0
  const quiet = { [Symbol.asyncIterator]: () => ({ next: () => new Promise(() => {}), return: () => released++ }) }
  assert.deepEqual(await all(merge({ quiet, list: [1, 2] })), [
    { from: 'list', value: 1 },
    { from: 'list', value: 2 },
  ])
  const failing = { [Symbol.asyncIterator]: () => ({ next: () => Promise.reject(new Error('broken')) }) }
  await assert.rejects(all(merge({ quiet, failing })), /broken/)
  assert.equal(released, 2)
})

test('a client that was given no connect says where to get it', () =>
  assert.rejects(createClient('http://localhost').connect('/echo'), /connect of springlet\/websocket/))
