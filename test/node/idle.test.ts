import assert from 'node:assert/strict'
import { Socket } from 'node:net'
import { test } from 'node:test'
import { controller } from 'springlet'
import { delay } from '../support/expect.ts'
import { head, served, until } from '../support/wire.ts'

const pages = () => ({
  controllers: [
    controller()
      .get('/', () => 'quick')
      .get('/slow', () => delay(1300).then(() => 'slow')),
  ],
})

/** A connection that has had an answer, with the server's end of it. */
async function answered(server) {
  const accepted = new Promise((resolve) => server.server.once('connection', resolve))
  const wire = await server.dial()
  await wire.write(head('GET /'))
  await wire.sees(/quick$/)
  return { wire, socket: await accepted }
}

test("an idle connection outlasts a load balancer's 60 seconds, and is closed at keepAliveTimeout", async (t) => {
  const { headers } = await fetch((await served(t, pages)).url)
  assert.equal(headers.get('keep-alive'), 'timeout=75')
  const { wire } = await answered(await served(t, pages, { keepAliveTimeout: 50 }))
  await until(() => wire.socket.destroyed)
})

test('a connection in use starts no idle timer', async (t) => {
  const setTimeout = t.mock.method(Socket.prototype, 'setTimeout')
  const { wire, socket } = await answered(await served(t, pages, { keepAliveTimeout: 10_000_000 }))
  await wire.write(head('GET /'))
  await wire.sees(/quick.*quick$/s)
  assert.equal(setTimeout.mock.calls.filter((call) => call.this === socket).length, 0)
})

test('a request stops the idle timer, which starts again after its answer', async (t) => {
  const { wire, socket } = await answered(await served(t, pages, { keepAliveTimeout: 50 }))
  await until(() => socket.timeout)
  await wire.write(head('GET /slow'))
  await wire.sees(/slow$/)
  await until(() => wire.socket.destroyed)
})

test('a request that comes before the idle timer has started is not timed as idle', async (t) => {
  const { wire, socket } = await answered(await served(t, pages, { keepAliveTimeout: 20_000 }))
  await wire.write(head('GET /slow'))
  await delay(600)
  assert.ok(!socket.timeout)
})

test("the timeouts of Node's own server can still be set", async (t) => {
  const [hasty, brief] = [await served(t, pages), await served(t, pages)]
  hasty.server.timeout = 300
  brief.server.keepAliveTimeout = 50
  const [busy, idle] = [await answered(hasty), await answered(brief)]
  await busy.wire.write(head('GET /slow'))
  await until(() => busy.wire.socket.destroyed && idle.wire.socket.destroyed)
  assert.deepEqual(busy.wire.statuses(), [200])
})
