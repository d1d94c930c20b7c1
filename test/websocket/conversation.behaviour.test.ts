import assert from 'node:assert/strict'
import { controller, interceptor, param } from 'springlet'
import { channel, merge, webSocket } from 'springlet/websocket'
import * as z from 'zod'
import { behaviour } from '../support/behaviour.ts'
import { bare, eventually, frame, handshake, open } from './peers.ts'

const real = { except: { memory: 'there is no connection' } }
const except = (more) => ({ except: { ...real.except, ...more } })
const pause = (milliseconds) => new Promise((resolve) => setTimeout(resolve, milliseconds))
const Said = z.object({ text: z.string() })

async function* echo(messages) {
  yield* messages
}

const untilClosed = ({ signal }) => new Promise((resolve) => signal.addEventListener('abort', () => resolve(undefined)))

const routes = ({ log }) => {
  let sent = 0
  const lines = channel('lines', Said)
  return {
    controllers: [
      controller()
        .get('/json', () => webSocket(Said, echo, { maxMessage: 100 }))
        .get('/text', () => webSocket(z.string(), echo))
        .get('/bytes', () => webSocket(z.instanceof(Uint8Array), echo))
        .get('/once', () =>
          webSocket(Said, async function* (messages) {
            for await (const { text } of messages) {
              yield { heard: text }
              if (text === 'throw') throw new Error('a secret')
              return text === 'own' ? { code: 4000, reason: 'é'.repeat(100) } : undefined
            }
          }),
        )
        .get('/slow', () =>
          webSocket(z.int(), async function* (messages, peer) {
            try {
              for await (const number of messages) {
                await pause(10)
                log(number)
                yield number
              }
            } finally {
              log(`${peer.closure?.code} ${peer.closure?.reason} ${peer.signal.aborted}`)
            }
          }),
        )
        .get('/waiting', () =>
          webSocket(z.string(), async function* (messages, { signal }) {
            for await (const _ of messages) yield { aborted: signal.aborted }
          }),
        )
        .get('/deaf', () =>
          webSocket(z.string(), (_, peer) => untilClosed(peer), { maxUnread: 1000, pingInterval: 500 }),
        )
        .get('/behind', () =>
          webSocket(
            z.string(),
            async function* (messages) {
              await pause(100)
              for await (const text of messages) yield text.length
            },
            { maxUnread: 1000 },
          ),
        )
        .get('/flood', () =>
          webSocket(z.string(), async function* () {
            for (sent = 0; sent < 1000; sent++) yield new Uint8Array(100_000)
          }),
        )
        .get('/sent', () => sent)
        .get('/pinged', interceptor({ complete: (_, { aborted }) => log(`aborted ${aborted}`) }), () =>
          webSocket(z.string(), echo, { pingInterval: 500 }),
        )
        .get('/rooms/:room', lines, param('room'), (lines, name) =>
          webSocket(Said, async function* (client) {
            const room = lines.topic(name)
            for await (const { from, value } of merge({ client, room: room.subscribe() })) {
              if (from === 'client') await room.publish(value)
              else yield value.text
            }
          }),
        ),
    ],
  }
}

behaviour(
  'JSON, text and bytes each go there and back',
  routes,
  async ({ origin }) => {
    const [json, text, bytes] = await Promise.all(['/json', '/text', '/bytes'].map((path) => open(origin, path)))
    json.send({ text: '雪', stripped: true })
    assert.deepEqual(await json.count(1), ['{"text":"雪"}'])
    const texts = ['plain', '', '12', '"quoted"', '{"a":1}', '🙂', 'a'.repeat(125), 'a'.repeat(126), 'é'.repeat(63)]
    for (const each of texts) text.socket.send(each)
    assert.deepEqual(await text.count(texts.length), texts)
    bytes.socket.send(new Uint8Array([0, 255, 128]))
    bytes.socket.send(new Uint8Array())
    assert.deepEqual(await bytes.count(2), [[0, 255, 128], []])
    for (const { socket } of [json, text, bytes]) socket.terminate()
  },
  real,
)

behaviour(
  'a message that does not fit closes the socket, after the earlier ones have been answered',
  routes,
  async ({ origin, errors }) => {
    const closes = async (message) => {
      const client = await open(origin, '/json')
      client.send({ text: 'first' })
      client.socket.send(message)
      client.send({ text: 'never' })
      const closure = await client.closed
      assert.deepEqual(client.got, ['{"text":"first"}'])
      return closure
    }
    assert.deepEqual(await closes('{"text":'), { code: 1007, reason: 'The message is not JSON' })
    const { code, reason } = await closes('{"text":1}')
    assert.equal(code, 1008)
    assert.match(reason, /^text: /)
    assert.equal((await closes(new Uint8Array([1]))).code, 1008)
    assert.deepEqual(await errors(), [])
  },
  real,
)

behaviour(
  'a message over the limit closes with 1009, and the limit counts bytes',
  routes,
  async ({ origin }) => {
    const client = await open(origin, '/json')
    client.send({ text: 'a'.repeat(89) })
    await client.count(1)
    client.send({ text: 'é'.repeat(45) })
    assert.equal(await client.code(), 1009)
  },
  real,
)

for (const [name, bytes, code, differences] of [
  ['an unmasked frame', '\x81\x02hi', 1002, { workerd: 'it takes the frame', deno: 'it takes the frame' }],
  [
    'text that is not UTF-8',
    frame('\xc3\x28'),
    1007,
    { workerd: 'it puts U+FFFD in', deno: 'it cuts the connection with no code' },
  ],
]) {
  behaviour(
    `${name} closes with ${code}`,
    routes,
    async ({ origin, errors }) => {
      const client = await bare(origin, handshake('/text'))
      await client.sees(/\r\n\r\n/)
      client.write(bytes)
      assert.equal(await client.closeCode(), code)
      assert.deepEqual(await errors(), [])
    },
    except(differences),
  )
}

behaviour(
  'returning closes with 1000 or the code returned, and a throw is reported and closes with 1011',
  routes,
  async ({ origin, errors }) => {
    const closes = async (text) => {
      const client = await open(origin, '/once')
      client.send({ text })
      const closure = await client.closed
      assert.deepEqual(client.got, [JSON.stringify({ heard: text })])
      return closure
    }
    assert.deepEqual(await closes('bye'), { code: 1000, reason: '' })
    assert.deepEqual(await closes('own'), { code: 4000, reason: 'é'.repeat(61) })
    assert.deepEqual(await closes('throw'), { code: 1011, reason: '' })
    await eventually(async () => (await errors()).length)
    assert.deepEqual(
      (await errors()).map(({ message }) => message),
      ['a secret'],
    )
  },
  real,
)

behaviour(
  'what a client sent before it closed is still read, and the conversation learns how it closed',
  routes,
  async ({ origin, expectLog, errors }) => {
    const client = await open(origin, '/slow')
    client.send(1, 2, 3)
    client.socket.close(4001, 'done')
    await expectLog([1, 2, 3, '4001 done true'])
    assert.deepEqual(await errors(), [])
  },
  real,
)

behaviour(
  'the signal is quiet while the socket is open',
  routes,
  async ({ origin }) => {
    const client = await open(origin, '/waiting')
    await pause(30)
    client.socket.send('now')
    assert.deepEqual(await client.count(1), ['{"aborted":false}'])
    client.socket.terminate()
  },
  real,
)

behaviour(
  'messages that nobody reads close the socket with 1008',
  routes,
  async ({ origin }) => {
    const client = await open(origin, '/deaf')
    for (let count = 0; count < 50; count++) client.socket.send('')
    assert.deepEqual(await client.closed, { code: 1008, reason: 'Too many messages are waiting to be read' })
  },
  real,
)

behaviour(
  'a client that is ahead of the conversation is slowed, and loses nothing',
  routes,
  async ({ origin }) => {
    const client = await open(origin, '/behind')
    for (let count = 0; count < 100; count++) client.socket.send('a'.repeat(20_000))
    assert.deepEqual(await client.count(100), Array(100).fill('20000'))
    client.socket.terminate()
  },
  except({ workerd: 'it cannot stop reading', deno: 'it cannot stop reading' }),
)

behaviour(
  'a conversation waits for a client that does not read, and goes on when it does',
  routes,
  async ({ origin, send }) => {
    const sent = async () => Number(await (await send('/sent')).text())
    const client = await open(origin, '/flood')
    let received = client.got.length
    client.socket.removeAllListeners('message').on('message', () => received++)
    client.socket.pause()
    await eventually(async () => {
      const before = await sent()
      await pause(100)
      return before > 0 && before === (await sent())
    })
    assert.ok((await sent()) < 500, 'the conversation ran on')
    client.socket.resume()
    assert.equal(await client.code(), 1000)
    assert.equal(received, 1000)
  },
  except({ workerd: 'it does not tell how much is waiting to be sent' }),
)

behaviour(
  'pings find a dead peer',
  routes,
  async ({ origin, logged }) => {
    const dead = await bare(origin, handshake('/pinged'))
    assert.ok(await dead.sees(/\r\n\r\n\x89/))
    await eventually(async () => (await logged()).length)
    assert.deepEqual(await logged(), ['aborted true'])
    dead.socket.destroy()
  },
  except({ workerd: 'it cannot ping' }),
)

behaviour(
  'a channel reaches the sockets of one room, the sender too, and no other room',
  routes,
  async ({ origin, errors }) => {
    const [ada, bob, eve] = await Promise.all(['a', 'a', 'b'].map((room) => open(origin, `/rooms/${room}`)))
    eve.send({ text: 'alone' })
    await eve.count(1)
    bob.send({ text: 'here' })
    await bob.count(1)
    ada.send({ text: 'one' }, { text: 'two' })
    assert.deepEqual(await bob.count(3), ['here', 'one', 'two'])
    ada.socket.close(1000)
    await ada.closed
    bob.send({ text: 'three' })
    assert.equal((await bob.count(4))[3], 'three')
    assert.deepEqual(eve.got, ['alone'])
    for (const { socket } of [bob, eve]) socket.terminate()
    assert.deepEqual(await errors(), [])
  },
  real,
)
