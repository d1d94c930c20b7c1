import assert from 'node:assert/strict'
import { once } from 'node:events'
import { test } from 'node:test'
import {
  clientAddress,
  controller,
  createApp,
  interceptor,
  reply,
  service,
  signal,
  sse,
  url,
  waitUntil,
} from 'springlet'
import { serve } from 'springlet/node'
import { Client, request } from 'undici'
import { delay } from '../support/expect.ts'
import { startOn } from '../support/runtimes.ts'
import { needsOpenSsl, pem } from '../support/tls.ts'
import { dial, gate, head, served, until } from '../support/wire.ts'

const disposable = (log) => service(() => ({ close: () => log('disposed') }))

test('HTTPS shows in the URL, and makes cookies Secure', needsOpenSsl, async (t) => {
  const secure = (url, address) => reply({ origin: url.origin, address }, { cookies: { a: '1' } })
  const controllers = [controller().get('/', url, clientAddress, secure)]
  const server = await served(t, () => ({ controllers }), { tls: { key: pem, cert: pem } })
  const client = new Client(server.url, { connect: { ca: pem } })
  t.after(() => client.destroy())
  const { headers, body } = await client.request({ method: 'GET', path: '/' })
  assert.deepEqual(await body.json(), { origin: `https://127.0.0.1:${server.port}`, address: '127.0.0.1' })
  assert.match(headers['set-cookie'], /; Secure/)
})

test('a TLS handshake that never starts times out like headers', needsOpenSsl, async (t) => {
  const server = await served(t, () => ({ controllers: [] }), { tls: { key: pem, cert: pem }, headersTimeout: 100 })
  const wire = await server.dial()
  await until(() => wire.socket.destroyed)
})

test('a port in use is named plainly, and the services are disposed of', async (t) => {
  const { port } = await served(t, () => ({ controllers: [] }))
  const logged = []
  const app = createApp({ controllers: [controller().get('/', disposable(logged.push.bind(logged)), () => {})] })
  await assert.rejects(serve(app, { port, hostname: '127.0.0.1' }), {
    code: 'EADDRINUSE',
    stack: `Error: Port ${port} is already in use. Choose another with PORT or serve(app, { port }).`,
  })
  assert.deepEqual(logged, ['disposed'])
})

test('a mistaken option or a failing service stops serve before it listens', async () => {
  const app = createApp({ controllers: [] })
  await assert.rejects(serve(app, { host: '127.0.0.1' }), /hostname.*not host$/)
  await assert.rejects(serve(app, 3000), /serve takes \{ port.*not 3000$/)
  await assert.rejects(serve(app, { port: '80' }), /but port is "80"/)
  await assert.rejects(serve({ fetch }), /createApp/)
  const broken = service(() => Promise.reject(new Error('no database')))
  await assert.rejects(serve(createApp({ controllers: [controller().get('/', broken, () => {})] })), /no database/)
})

// Far past the test's own patience, so that whatever closes has not been forced.
const patient = { shutdownTimeout: 3_600_000 }

test('a shutdown closes idle sockets, ends event streams, waits for a request, and then disposes', async (t) => {
  const { open, opened } = gate()
  const server = await served(
    t,
    ({ log }) => {
      async function* events(signal) {
        yield { data: 'first' }
        await once(signal, 'abort')
      }
      const slow = () => {
        log('waiting')
        return opened.then(() => 'slow')
      }
      const complete = interceptor({ complete: () => delay(30).then(() => log('complete')) })
      return {
        controllers: [
          controller()
            .get('/', () => 'quick')
            .get('/events', signal, (signal) => sse(events(signal)))
            .get('/slow', complete, disposable(log), slow),
        ],
      }
    },
    patient,
  )
  const [silent, idle, events, slow] = await Promise.all([1, 2, 3, 4].map(server.dial))
  await Promise.all([idle.write(head('GET /')), events.write(head('GET /events')), slow.write(head('GET /slow'))])
  await Promise.all([idle.sees(/quick/), events.sees(/first/), server.expectLog(['waiting'])])

  const closing = server.close()
  await until(() => [silent, idle, events].every(({ socket }) => socket.destroyed))
  assert.match(events.text, /\r\n0\r\n\r\n$/)
  await assert.rejects(server.dial(), { code: 'ECONNREFUSED' })
  assert.deepEqual(server.logged, ['waiting'])
  open()
  await Promise.all([closing, slow.closed])
  assert.match(slow.text, /connection: close.*slow$/is)
  assert.deepEqual(server.logged, ['waiting', 'complete', 'disposed'])
  assert.deepEqual(server.errors, [])
})

for (const tls of [undefined, { key: pem, cert: pem }]) {
  test(`a shutdown lets a slow reader finish a large body${tls ? ' over TLS' : ''}`, tls && needsOpenSsl, async (t) => {
    const controllers = [controller().get('/', () => new Uint8Array(32 << 20))]
    const server = await served(t, () => ({ controllers }), { ...patient, tls })
    const client = new Client(server.url, { connect: { ca: pem } })
    t.after(() => client.destroy())
    const { body } = await client.request({ method: 'GET', path: '/' })
    const closing = server.close()
    await delay(100)
    assert.equal((await body.arrayBuffer()).byteLength, 32 << 20)
    await closing
  })
}

test('a shutdown answers every pipelined request that has begun, and one that is half sent', async (t) => {
  const { open, opened } = gate()
  const server = await served(
    t,
    ({ log }) => ({
      use: [interceptor({ before: () => log('begun') })],
      controllers: [controller().get('/', () => opened)],
    }),
    patient,
  )
  const [half, pipelined] = [await server.dial(), await server.dial()]
  await half.write('GET / HTTP/1.1\r\n')
  await pipelined.write(head('GET /').repeat(3))
  await server.expectLog(['begun', 'begun', 'begun'])
  const closing = server.close()
  await delay(50)
  open()
  await half.write('Host: localhost\r\n\r\n')
  await Promise.all([closing, half.closed, pipelined.closed])
  assert.deepEqual([half.statuses(), pipelined.statuses()], [[204], [204, 204, 204]])
})

test('a shutdown waits for waitUntil, and for a handler whose client has left', async (t) => {
  const server = await served(
    t,
    ({ log }) => ({
      controllers: [
        controller().get('/', signal, waitUntil, disposable(log), async (signal, later) => {
          log('waiting')
          await once(signal, 'abort')
          await delay(60)
          later(delay(60).then(() => log('finished')))
        }),
      ],
    }),
    patient,
  )
  const wire = await server.dial()
  await wire.write(head('GET /'))
  await server.expectLog(['waiting'])
  wire.socket.destroy()
  await server.close()
  assert.deepEqual(server.logged, ['waiting', 'finished', 'disposed'])
})

test('at the deadline a shutdown cuts what is left, fires its signal, and still disposes', async (t) => {
  const server = await served(
    t,
    ({ log }) => ({
      controllers: [
        controller().get('/', signal, disposable(log), (signal) => {
          log('waiting')
          signal.addEventListener('abort', () => log('signal'))
          return new Promise(() => {})
        }),
      ],
    }),
    { shutdownTimeout: 50 },
  )
  const wire = await server.dial()
  await wire.write(head('GET /'))
  await server.expectLog(['waiting'])
  await Promise.all([server.close(), server.close(), wire.closed])
  assert.deepEqual([wire.text, server.logged], ['', ['waiting', 'signal', 'disposed']])
})

async function terminated(t) {
  const server = await startOn('node', 'test/node/stoppable-app.ts')
  t.after(server.stop)
  const wire = await dial(t, server.port)
  await wire.write(head('POST /', 'Expect: 100-continue', 'Content-Length: 4'))
  await wire.sees(/100 Continue/)
  server.child.kill('SIGTERM')
  await until(() =>
    request(server.origin, { reset: true }).then(
      ({ body }) => void body.dump(),
      ({ code }) => code === 'ECONNREFUSED',
    ),
  )
  return { server, wire }
}

test('SIGTERM lets a request finish, disposes of the services, and ends the process with 0', async (t) => {
  const { server, wire } = await terminated(t)
  await wire.write('last')
  await wire.sees(/200 OK.*last$/s)
  assert.deepEqual(await server.exited, [0, null])
  assert.match(server.output(), /disposed/)
})

test('a second SIGTERM ends the process at once', async (t) => {
  const { server } = await terminated(t)
  server.child.kill('SIGTERM')
  assert.deepEqual(await server.exited, [null, 'SIGTERM'])
})

test('a PORT that is no number is named', () =>
  assert.rejects(startOn('node', 'test/node/stoppable-app.ts', { env: { PORT: 'eighty' } }), /but PORT is "eighty"/))
