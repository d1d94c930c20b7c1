// The handing over of a connection, with a protocol that only shouts back. test/websocket has the real one.
// This file needs a process of its own, in which nothing has loaded springlet/websocket.
import assert from 'node:assert/strict'
import { once } from 'node:events'
import { createServer } from 'node:http'
import { test } from 'node:test'
import { body, controller, filter, guard, interceptor, problem, result } from 'springlet'
import { acceptUpgrades, toNodeListener } from 'springlet/node'
import { z } from 'zod'
import { recordedApp } from '../support/recorded.ts'
import { dial, gate, head, served, until } from '../support/wire.ts'

const handshake = (path) => head(`GET ${path}`, 'Connection: Upgrade', 'Upgrade: websocket')
const h2c = `${head('POST /note', 'Connection: Upgrade, HTTP2-Settings', 'Upgrade: h2c', 'HTTP2-Settings: AAMAAABk', 'Content-Type: application/json', 'Content-Length: 7')}"hello"`

const taking = (upgrade) => result('taken', null, {}, () => ({ status: 101, headers: {}, body: null, upgrade }))

function shout({ host: [, socket], headers, end }) {
  socket.write(`HTTP/1.1 101 Switching Protocols\r\nx-seen: ${headers['x-seen']}\r\n\r\n`)
  socket.on('data', (chunk) => socket.write(`${chunk}`.toUpperCase()))
  socket.on('end', () => socket.end()).on('close', () => end(false))
}

const define =
  (held = Promise.resolve()) =>
  ({ log }) => ({
    use: [
      filter((exchange, next) => {
        exchange.beforeSend(({ headers }) => {
          headers['x-seen'] = 'yes'
        })
        return next()
      }),
      interceptor({ complete: (_, { status, aborted }) => log(`${status}${aborted ? ' aborted' : ''}`) }),
    ],
    controllers: [
      controller()
        .get('/shout', () => taking(shout))
        .get('/broken', () => taking(() => assert.fail('no protocol')))
        .get(
          '/refused',
          guard(() => {
            log('guard')
            return held.then(() => problem(401))
          }),
          () => taking(shout),
        )
        .get('/page', () => 'a page')
        .post('/note', body(z.string()), (note) => `noted ${note}`),
    ],
  })

async function ownServer(t, definition, prepare = acceptUpgrades) {
  const recorded = recordedApp(definition)
  const server = prepare(recorded.app, createServer(toNodeListener(recorded.app)))
  await once(server.listen(0, '127.0.0.1'), 'listening')
  t.after(() => void server.close())
  return { ...recorded, server, dial: () => dial(t, server.address().port) }
}

for (const [name, start] of Object.entries({ serve: served, acceptUpgrades: ownServer })) {
  test(`a connection is handed over after the hooks, with its early bytes, and its end completes [${name}]`, async (t) => {
    const { dial, logged } = await start(t, define())
    const client = await dial()
    await client.write(`${handshake('/shout')}early`)
    await client.sees(/^HTTP\/1.1 101 .*\r\nx-seen: yes\r\n\r\nEARLY$/)
    assert.deepEqual(logged, [])
    client.socket.end()
    await until(() => logged.length)
    assert.deepEqual(logged, ['101'])
  })

  test(`any other answer to a handshake is ordinary HTTP, and closes the connection [${name}]`, async (t) => {
    const { dial, logged, errors } = await start(t, define())
    for (const [path, status] of Object.entries({ '/refused': 401, '/page': 200, '/broken': 500 })) {
      const client = await dial()
      await client.write(handshake(path))
      await client.closed
      assert.deepEqual(client.statuses(), [status])
    }
    await until(() => logged.length === 4)
    assert.deepEqual(logged, ['guard', '401', '200', '500'])
    assert.match(errors[0].message, /no protocol/)
  })

  test(`a reset while a guard is deciding only aborts the request [${name}]`, async (t) => {
    const { open, opened } = gate()
    const { dial, logged, server } = await start(t, define(opened))
    const connected = once(server, 'connection')
    const client = await dial()
    const [socket] = await connected
    await client.write(handshake('/refused'))
    await until(() => logged.length)
    client.socket.resetAndDestroy()
    await until(() => socket.destroyed)
    open()
    await until(() => logged.length === 2)
    assert.deepEqual(logged, ['guard', '401 aborted'])
  })

  test(`an offer of h2c on a POST is served as HTTP/1.1, with its body [${name}]`, async (t) => {
    const client = await (await start(t, define())).dial()
    await client.write(h2c)
    await client.sees(/noted hello/)
    await client.write(head('GET /page'))
    await client.sees(/a page/)
  })

  test(`without socket routes, a listener of the user's own gets every upgrade [${name}]`, async (t) => {
    const { dial, logged, server } = await start(t, define())
    server.on('upgrade', ({ url }, socket) => socket.end(`own ${url}`))
    for (const request of [handshake('/refused'), handshake('/other'), h2c]) {
      const client = await dial()
      await client.write(request)
      await client.closed
      assert.equal(client.text, `own ${request.split(' ')[1]}`)
    }
    assert.deepEqual(logged, [])
  })
}

test('a server that was not prepared for upgrades says what to call', async (t) => {
  const { dial, errors } = await ownServer(t, define(), (_, server) => server)
  const client = await dial()
  await client.write(handshake('/shout'))
  await client.sees(/^HTTP\/1.1 500/)
  assert.match(errors[0].message, /acceptUpgrades\(app, server\)/)
  assert.throws(() => acceptUpgrades(recordedApp(define()).app, () => {}), { code: 'bad-option' })
})
