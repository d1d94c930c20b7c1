import assert from 'node:assert/strict'
import { syncBuiltinESMExports } from 'node:module'
import { test } from 'node:test'
import { controller, createApp, derive, token } from 'springlet'
import { anonymous, denyByDefault } from 'springlet/auth'
import { serve } from 'springlet/node'
import { health } from 'springlet/operations'

test('denyByDefault lists the probes until they are marked anonymous', () => {
  const create = (probes) => createApp({ controllers: [probes], use: [denyByDefault()] })
  assert.throws(() => create(health()), /GET \/health\/live\n {2}GET \/health\/ready/)
  create(health().use(anonymous))
})

test("a check's services are wired at start-up", () => {
  const probes = health({ mail: derive(token('mailer'), () => true) })
  assert.throws(() => createApp({ controllers: [probes] }), { code: 'unbound-token' })
})

test('at a signal readiness fails at once, all else answers through the delay, and then the port closes', async (t) => {
  const app = createApp({ controllers: [health({ fine: () => true }), controller().get('/', () => 'ok')] })
  const server = await serve(app, { port: 0, hostname: '127.0.0.1', shutdownDelay: 60_000, signals: ['SIGUSR2'] })
  const statuses = () =>
    Promise.all(['/health/ready', '/health/live', '/'].map(async (path) => (await fetch(server.url + path)).status))
  assert.deepEqual(await statuses(), [200, 200, 200])
  const exit = t.mock.method(process, 'exit', () => {})
  t.mock.timers.enable({ apis: ['setTimeout'] })
  syncBuiltinESMExports()
  process.emit('SIGUSR2')
  t.mock.timers.tick(59_999)
  assert.deepEqual(await statuses(), [503, 200, 200])
  assert.deepEqual(await (await fetch(`${server.url}/health/ready`)).json(), { status: 'OUT_OF_SERVICE' })
  t.mock.timers.tick(1)
  t.mock.timers.reset()
  syncBuiltinESMExports()
  await server.close()
  await assert.rejects(fetch(server.url))
  assert.equal(exit.mock.callCount(), 1)
})
