import assert from 'node:assert/strict'
import { test } from 'node:test'
import {
  controller,
  createApp,
  derive,
  env,
  interceptor,
  provide,
  query,
  service,
  setting,
  shutdownSignal,
  token,
} from 'springlet'
import * as z from 'zod'
import { delay, expectResponse } from '../support/expect.ts'

const serving = (resolver, ...use) =>
  createApp({ controllers: [controller().get('/', resolver, (value) => ({ value }))], use, onError() {} })
const get = (app, ...context) => app.fetch(new Request('http://localhost/'), ...context)

test('an async service is made once per app, even under concurrent first uses', async () => {
  let made = 0
  const counter = service(() => delay(5).then(() => ++made))
  const app = serving(counter)
  await Promise.all([1, 2, 3].map(() => expectResponse(get(app), 200, { value: 1 })))
  await expectResponse(get(serving(counter)), 200, { value: 2 })
})

test('a service that failed is tried again', async () => {
  let tries = 0
  const app = serving(service(async () => (tries++ ? 'up' : Promise.reject(new Error('down')))))
  await expectResponse(get(app), 500)
  await expectResponse(get(app), 200, { value: 'up' })
})

test('provide binds a token or replaces a service, and the last one wins', async () => {
  const name = token('name')
  const real = service(() => assert.fail('replaced services are never made'))
  const app = serving(
    service(name, real, (...both) => both),
    provide(name, () => 'a'),
    [provide(name, () => 'b')],
    provide(real, name, (given) => `${given}!`),
  )
  await app.start()
  await expectResponse(get(app), 200, { value: ['b', 'b!'] })
})

test('start makes services, and close disposes of all of them in reverse', async () => {
  const events = []
  const pool = service(async () => ({ close: () => events.push('pool') }))
  const cache = service(pool, () => ({ [Symbol.dispose]: () => assert.fail('cache') }))
  const repository = service(cache, () => ({
    [Symbol.asyncDispose]: () => delay(5).then(() => events.push('repository')),
  }))
  const app = serving(repository)
  await app.start()
  await assert.rejects(app.close(), AggregateError)
  await app.close()
  assert.deepEqual(events, ['repository', 'pool'])
})

test('an unbound token, a cycle or a request value fails createApp with the path', () => {
  const [a, b] = [token('a'), token('b')]
  const current = derive(a, function current() {})
  assert.throws(() => serving(current), { code: 'unbound-token', message: /GET \/ -> current -> a\./ })
  assert.throws(() => serving(query('q'), interceptor({ needs: [b], before() {} })), {
    code: 'unbound-token',
    message: /interceptor -> b/,
  })
  assert.throws(() => serving(a, provide(a, b, String), provide(b, a, String)), {
    code: 'service-cycle',
    message: /a -> b -> a/,
  })
  assert.throws(() => serving(service(query('q'), String)), { code: 'wrong-scope', message: /query q/ })
})

test("env reads a Worker's bindings, or else the process environment", async (context) => {
  const config = env(
    z.object({
      SPRINGLET_SIZE: z.int(),
      SPRINGLET_ON: z.boolean().default(true),
      HOSTS: z.array(z.string()).optional(),
      KV: z.custom().optional(),
    }),
  )
  const bindings = { SPRINGLET_SIZE: '3', SPRINGLET_ON: 'off', HOSTS: 'a, b', KV: { id: 1 } }
  await expectResponse(get(serving(config), bindings), 200, {
    value: { SPRINGLET_SIZE: 3, SPRINGLET_ON: false, HOSTS: ['a', 'b'], KV: { id: 1 } },
  })
  await assert.rejects(serving(config).start(), { code: 'invalid-env', message: /SPRINGLET_SIZE: Required/ })
  context.after(() => delete process.env.SPRINGLET_SIZE)
  process.env.SPRINGLET_SIZE = 'hunter2'
  await assert.rejects(serving(config).start(), ({ message }) => /decimal/.test(message) && !/hunter2/.test(message))
  process.env.SPRINGLET_SIZE = '4'
  await expectResponse(get(serving(config)), 200, /"SPRINGLET_SIZE":4,"SPRINGLET_ON":true/)
})

test("app.resolve gives the app's own instance, with a Worker's env if there has been no request", async () => {
  const config = env(z.object({ NAME: z.string() }))
  const pool = service(config, ({ NAME }) => ({ name: NAME }))
  const app = serving(pool)
  const made = await app.resolve(pool, { NAME: 'jobs' })
  assert.equal(await app.resolve(pool), made)
  await expectResponse(get(app), 200, { value: { name: 'jobs' } })
  await assert.rejects(app.resolve(query('q')), { code: 'wrong-scope' })
  await assert.rejects(app.resolve(token('lost')), { code: 'unbound-token' })
})

test('provide replaces any resolver, and what that needed is not made', async () => {
  const user = derive(token('secret'), query('q'), () => assert.fail('replaced'))
  const app = serving(
    user,
    provide(user, () => 'ada'),
  )
  await app.start()
  await expectResponse(get(app), 200, { value: 'ada' })
})

test('shutdownSignal fires ahead of the disposers, and is fresh once the app starts again', async () => {
  const events = []
  const poller = service(shutdownSignal, (signal) => {
    signal.addEventListener('abort', () => events.push('signal'))
    return { close: () => events.push('closed') }
  })
  const app = serving(poller)
  await app.start()
  await app.close()
  assert.deepEqual(events, ['signal', 'closed'])
  assert.equal((await app.resolve(shutdownSignal)).aborted, false)
})

test('a plain setting is checked at once and never closed, and a service when the app starts', async () => {
  const positive = (value) => (value > 0 ? value : assert.fail('not positive'))
  assert.throws(() => setting(0, positive), /not positive/)
  await assert.rejects(
    serving(
      setting(
        service(() => 0),
        positive,
      ),
    ).start(),
    /not positive/,
  )
  const app = serving(setting({ close: () => assert.fail('closed') }))
  await app.start()
  await app.close()
})

test("a strict env takes a test's bindings, though they lie over the process environment", async () => {
  const config = env(z.strictObject({ NAME: z.string() }))
  await expectResponse(get(serving(config), { NAME: 'a' }), 200, { value: { NAME: 'a' } })
})
