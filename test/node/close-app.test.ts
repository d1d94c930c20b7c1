import assert from 'node:assert/strict'
import { test } from 'node:test'
import { controller, createApp, service, shutdownSignal } from 'springlet'
import { serve } from 'springlet/node'
import { expectResponse } from '../support/expect.ts'

const never = () => new Promise(() => {})
const start = (routes, options) =>
  serve(createApp({ controllers: [routes] }), { port: 0, hostname: '127.0.0.1', signals: [], ...options })

test('a service that never closes fails the shutdown, and the others are still closed', async () => {
  const closed = []
  const pool = service(() => ({ close: () => closed.push('pool') }))
  const stuck = service(pool, () => ({ close: never }))
  const server = await start(controller().get('/', stuck, String), { shutdownTimeout: 20 })
  await assert.rejects(server.close(), ({ errors }) => /within shutdownTimeout/.test(errors[0].message))
  assert.deepEqual(closed, ['pool'])
})

test('a service that is never ready does not hold a shutdown', async () => {
  const app = createApp({ controllers: [] })
  const server = await serve(app, { port: 0, hostname: '127.0.0.1', signals: [], shutdownTimeout: 20 })
  app.resolve(service(never))
  await server.close()
  assert.equal(server.server.listening, false)
})

test('through shutdownDelay the signal has fired, and requests are still answered', async () => {
  const routes = controller().get('/', shutdownSignal, ({ aborted }) => aborted)
  const server = await start(routes, { shutdownDelay: 1500 })
  await expectResponse(fetch(server.url), 200, false)
  const closing = server.close()
  await expectResponse(fetch(server.url), 200, true)
  await closing
})
