import assert from 'node:assert/strict'
import { AsyncLocalStorage } from 'node:async_hooks'
import { execFileSync } from 'node:child_process'
import { once } from 'node:events'
import { createServer } from 'node:http'
import { test } from 'node:test'
import { build } from 'esbuild'
import express from 'express'
import { controller, createApp, filter, guard, interceptor, problem, service } from 'springlet'
import { acceptUpgrades, toNodeListener } from 'springlet/node'
import { webSocket } from 'springlet/websocket'
import { WebSocketServer } from 'ws'
import * as z from 'zod'
import { root } from '../support/runtimes.ts'
import { needsOpenSsl, pem } from '../support/tls.ts'
import { served, until } from '../support/wire.ts'
import { bare, handshake, open } from './peers.ts'

async function* echo(messages) {
  yield* messages
}

const echoing = controller().get('/echo', () => webSocket(z.string(), echo))

async function ask(origin, path, options?) {
  const client = await open(origin, path, options)
  client.socket.send('hi')
  const [answer] = await client.count(1)
  client.socket.close()
  await client.closed
  return answer
}

test('a shutdown closes sockets with 1001, and their ends still find the services', async (t) => {
  const { url, close, logged } = await served(t, ({ log }) => {
    const store = service(() => ({ close: () => log('services closed') }))
    async function* converse(messages) {
      yield* messages
      await new Promise((resolve) => setTimeout(resolve, 30))
      log('conversation ended')
    }
    return {
      use: [interceptor({ complete: () => log('complete') })],
      controllers: [controller().get('/', store, () => webSocket(z.string(), converse))],
    }
  })
  const clients = [await open(url, '/'), await open(url, '/')]
  await close()
  assert.deepEqual(await Promise.all(clients.map(({ code }) => code())), [1001, 1001])
  assert.equal(logged.pop(), 'services closed')
  assert.deepEqual(logged.sort(), ['complete', 'complete', 'conversation ended', 'conversation ended'])
})

test('a handshake that is under way at a shutdown gets 503', async (t) => {
  const { url, close, server } = await served(t, () => ({ controllers: [echoing] }))
  const connected = once(server, 'connection')
  const client = await bare(url, 'GET /echo HTTP/1.1\r\n')
  const [socket] = await connected
  await until(() => socket.bytesRead)
  const closing = close()
  client.write(handshake('/echo').replace(/.*\r\n/, ''))
  assert.match((await client.sees(/^HTTP\/1.1 \d+/))[0], /503/)
  await closing
})

test('a peer that does not answer a close holds a shutdown no longer than its deadline', async (t) => {
  const define = ({ log }) => ({
    use: [interceptor({ complete: (_, { aborted }) => log(aborted) })],
    controllers: [echoing],
  })
  const { url, close, expectLog } = await served(t, define, { shutdownTimeout: 50 })
  const client = await bare(url, handshake('/echo'))
  await client.sees(/\r\n\r\n/)
  await close()
  await client.closed
  await expectLog([true])
})

test('pings keep a peer that answers them, and drop one that floods without reading', async (t) => {
  t.mock.timers.enable({ apis: ['setInterval'] })
  const { url, logged } = await served(t, ({ log }) => ({
    use: [interceptor({ complete: (_, { aborted }) => log(aborted) })],
    controllers: [echoing],
  }))
  const client = await open(url, '/echo')
  for (let round = 1; round <= 3; round++) {
    t.mock.timers.tick(30_000)
    await once(client.socket, 'ping')
    // The answer to this ping shows that the server has read the pong before it.
    client.socket.ping()
    await once(client.socket, 'pong')
  }
  assert.deepEqual(logged, [])
  client.socket.pause()
  for (let count = 0; count < 60; count++) client.socket.send('a'.repeat(500_000))
  await until(() => t.mock.timers.tick(30_000) ?? logged.length)
  assert.deepEqual(logged, [true])
  client.socket.terminate()
})

test("socket routes share a server with a listener of the user's own, which keeps the paths of pages", async (t) => {
  const more = controller()
    .get('/', () => 'a page')
    .get(
      '/closed',
      guard(() => problem(401)),
      () => webSocket(z.string(), echo),
    )
  const { url, server } = await served(t, () => ({ controllers: [echoing, more] }))
  new WebSocketServer({ server }).on('connection', (socket, { url }) => socket.send(`own ${url}`))
  assert.equal(await ask(url, '/echo'), 'hi')
  assert.equal(await ask(url, '/other'), 'own /other')
  assert.equal(await ask(url, '/'), 'own /')
  await assert.rejects(open(url, '/closed'), { status: 401 })
})

test('a socket opens over TLS, beside HTTP/2', needsOpenSsl, async (t) => {
  const { url } = await served(t, () => ({ controllers: [echoing] }), { tls: { key: pem, cert: pem }, http2: true })
  assert.equal(await ask(url, '/echo', { ca: pem, origin: url }), 'hi')
})

test('two apps under Express each get their sockets, which close when the app does', async (t) => {
  const apps = ['/one', '/two'].map((basePath) => createApp({ basePath, controllers: [echoing] }))
  const server = createServer(express().use(...apps.map(toNodeListener)))
  for (const app of apps) acceptUpgrades(app, server)
  await once(server.listen(0, '127.0.0.1'), 'listening')
  t.after(() => void server.close())
  const origin = `http://127.0.0.1:${server.address().port}`
  assert.deepEqual([await ask(origin, '/one/echo'), await ask(origin, '/two/echo')], ['hi', 'hi'])
  await assert.rejects(open(origin, '/three/echo'), { status: 404 })
  const client = await open(origin, '/one/echo')
  await apps[0].close()
  assert.equal(await client.code(), 1001)
})

test("a conversation runs in the filters' asynchronous context", async (t) => {
  const storage = new AsyncLocalStorage()
  async function* converse(messages) {
    for await (const _ of messages) yield storage.getStore()
  }
  const { url } = await served(t, () => ({
    use: [filter(({ search }, next) => storage.run(search, next))],
    controllers: [controller().get('/', () => webSocket(z.string(), converse))],
  }))
  assert.deepEqual(await Promise.all([ask(url, '/?a'), ask(url, '/?b')]), ['a', 'b'])
})

test('a conversation that never waits leaves the server free, and stops when its client leaves', async (t) => {
  const { url, expectLog } = await served(t, ({ log }) => {
    async function* endless() {
      try {
        for (;;) yield 1
      } finally {
        log('stopped')
      }
    }
    return { controllers: [echoing, controller().get('/', () => webSocket(z.string(), endless))] }
  })
  const client = await open(url, '/')
  client.socket.send('never read')
  assert.equal(await ask(url, '/echo'), 'hi')
  client.socket.terminate()
  await expectLog(['stopped'])
})

test('ws is neither bundled nor loaded until a socket needs it', async () => {
  const inputs = async (contents, platform) => {
    const options = { bundle: true, write: false, metafile: true, format: 'esm', platform }
    const { metafile } = await build({ stdin: { contents, resolveDir: root }, ...options })
    const files = Object.entries(Object.values(metafile.outputs)[0].inputs)
    return `${files.filter(([, { bytesInOutput }]) => bytesInOutput).map(([file]) => file)}`
  }
  assert.doesNotMatch(
    await inputs("export * from 'springlet'; export * from 'springlet/node'", 'node'),
    /\/ws\/|websocket/,
  )
  assert.doesNotMatch(await inputs("export * from 'springlet/websocket'", 'browser'), /\/ws\/lib/)
  assert.doesNotMatch(await inputs("export { connect } from 'springlet/websocket'", 'browser'), /hosts|dispatch/)
  const program = `
    await Promise.all([import('springlet/node'), import('springlet/websocket')])
    const loaded = () => Object.keys(require.cache).some((file) => /ws.lib.websocket/.test(file))
    const before = loaded()
    await import('ws')
    console.log(before, loaded())`
  const output = execFileSync(process.execPath, ['--import', 'tsx', '-e', `(async () => {${program}})()`], {
    cwd: root,
  })
  assert.equal(`${output}`.replace(/\W\[\d+m/g, '').trim(), 'false true')
})
