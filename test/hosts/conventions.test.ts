// Hosts keep to the interfaces of `Request` and `IncomingMessage`, and to no more. test/runtimes has the real ones.
import assert from 'node:assert/strict'
import { once } from 'node:events'
import { IncomingMessage, ServerResponse } from 'node:http'
import { Socket } from 'node:net'
import { test } from 'node:test'
import { controller, createApp, env, guard, interceptor, request, routeTable, sse, waitUntil } from 'springlet'
import { toNodeListener } from 'springlet/node'
import * as z from 'zod'
import { delay, expectResponse } from '../support/expect.ts'
import { head, served } from '../support/wire.ts'

const appOf = (routes) => createApp({ controllers: [routes] })
const get = () => new Request('http://localhost/')

test("only a Worker's bindings, which come with a third argument, hide the process environment", async (t) => {
  process.env.SPRINGLET_REGION = 'process'
  t.after(() => delete process.env.SPRINGLET_REGION)
  const config = env(z.object({ SPRINGLET_REGION: z.string().default('unset') }))
  const read = (...context) =>
    appOf(controller().get('/', config, (it) => it.SPRINGLET_REGION)).fetch(get(), ...context)
  await expectResponse(read({ params: Promise.resolve({}) }), 200, 'process')
  await expectResponse(read({ SPRINGLET_REGION: 'binding' }), 200, 'binding')
  await expectResponse(read({}, { waitUntil() {} }), 200, 'unset')
})

test('waitUntil is found on the third argument, the second or the request', async () => {
  const app = appOf(controller().get('/', waitUntil, (later) => later(Promise.resolve('mailed'))))
  function keep(work) {
    this.held = work
  }
  const [third, second, own] = [{}, {}, get()].map((host) => Object.assign(host, { waitUntil: keep }))
  await Promise.all([app.fetch(get(), {}, third), app.fetch(get(), second), app.fetch(own)])
  assert.deepEqual(await Promise.all([third.held, second.held, own.held]), Array(3).fill('mailed'))
})

test('a Request that only has the interface can be asked for', async () => {
  const real = new Request('http://localhost/', { method: 'PUT', body: 'sent', headers: { 'x-note': 'a' } })
  const imitation = new Proxy(Object.create(Request.prototype), {
    get: (_, name) => (typeof name === 'string' ? (real[name]?.bind?.(real) ?? real[name]) : undefined),
  })
  const app = appOf(controller().put('/', request, async (it) => `${it.headers.get('x-note')} ${await it.text()}`))
  await expectResponse(app.fetch(imitation), 200, 'a sent')
})

test("an adapter's stand-in may have a number for a header, and a socket that says it is not encrypted", async () => {
  const message = new IncomingMessage(Object.assign(new Socket(), { encrypted: false }))
  Object.assign(message, {
    method: 'PUT',
    url: '/',
    headers: { host: 'app.test', 'content-length': 4 },
    complete: true,
  })
  message.push('sent')
  message.push(null)
  const seen = await new Promise((resolve) => {
    const app = appOf(controller().put('/', request, async (it) => resolve(`${it.url} ${await it.text()}`)))
    toNodeListener(app)(message, new ServerResponse(message))
  })
  assert.equal(seen, 'http://app.test/ sent')
})

test("a request that expects 100 Continue is a 'request' event too, for tracers", async (t) => {
  const server = await served(t, () => ({ controllers: [controller().post('/', () => 'unread')] }))
  const emitted = once(server.server, 'request')
  const wire = await server.dial()
  await wire.write(head('POST /', 'Expect: 100-continue', 'Content-Length: 1'))
  await wire.sees(/unread/)
  assert.deepEqual([wire.statuses(), (await emitted)[0].method], [[200], 'POST'])
})

test('an event stream asks not to be compressed on its way', async () => {
  const { headers } = await appOf(controller().get('/', () => sse((async function* () {})()))).fetch(get())
  assert.equal(headers.get('cache-control'), 'no-cache, no-transform')
})

test('a .use that a failed run of a module left behind is forgiven only when a later run does it again', async () => {
  const base = controller('/api')
  const guarded = () => base.use(guard(() => {}))
  const refused = (builder) => assert.throws(() => appOf(builder.get('/', () => 'ok')), { code: 'dropped-builder' })
  guarded()
  refused(guarded())
  await delay(0)
  refused(base)
  refused(base.use(interceptor({ before() {} })))
  assert.equal(routeTable(appOf(guarded().get('/', () => 'ok'))).length, 1)
})
