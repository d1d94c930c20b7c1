import assert from 'node:assert/strict'
import { controller, derive, envelope, problem, service } from 'springlet'
import { health, rateLimit } from 'springlet/operations'
import { apiVersions, version } from 'springlet/versions'
import { behaviour } from '../support/behaviour.ts'

const read = async (pending) => {
  const response = await pending
  return [response.status, await response.json()]
}
const [up, down] = [{ status: 'UP' }, { status: 'DOWN' }]

behaviour(
  'with the database down, the app is live but not ready, and only onError learns why',
  () => {
    const database = service(() => ({ connected: false }))
    const ping = derive(database, (db) => (db.connected ? 1 : Promise.reject(new Error('password for admin'))))
    const toggle = controller().post('/toggle', database, (db) => void Object.assign(db, { connected: !db.connected }))
    return { controllers: [health({ database: ping, disk: () => {} }), toggle], use: [envelope({ alwaysOk: true })] }
  },
  async ({ send, errors }) => {
    const failed = [503, { ...down, checks: { database: down, disk: up } }]
    assert.deepEqual(await read(send('/health/ready')), failed)
    assert.deepEqual(await read(send('/health/ready', { headers: { accept: 'text/html' } })), failed)
    assert.deepEqual(await read(send('/health/live')), [200, up])
    assert.equal((await send('/health/live')).headers.get('cache-control'), 'no-store')
    await send('/toggle', { method: 'POST' })
    assert.deepEqual(await read(send('/health/ready')), [200, { ...up, checks: { database: up, disk: up } }])
    await send('/toggle', { method: 'POST' })
    await send('/health/ready')
    assert.deepEqual(
      (await errors()).map(({ message }) => message),
      Array(2).fill('The health check "database" failed'),
    )
  },
)

behaviour(
  'a check that never settles fails at its deadline, beside the results of the others',
  () => {
    const checks = {
      stuck: () => new Promise(() => {}),
      no: () => false,
      refusing: () => problem(502, 'No upstream'),
      failed: () => new Response('', { status: 500 }),
      fetched: async () => new Response('fine'),
    }
    return { controllers: [health(checks, { timeout: 30, showErrors: true })] }
  },
  async ({ send }) => {
    const checks = {
      stuck: { ...down, error: 'No answer within 30 ms' },
      no: { ...down, error: 'It gave false' },
      refusing: { ...down, error: 'No upstream' },
      failed: { ...down, error: 'It got the status 500' },
      fetched: up,
    }
    assert.deepEqual(await read(send('/health/ready')), [503, { ...down, checks }])
  },
)

behaviour(
  'checks run together',
  () => {
    const waiting = []
    const meet = () => new Promise((resolve) => waiting.push(resolve) === 3 && waiting.map((each) => each()))
    return { controllers: [health({ a: meet, b: meet, c: meet })] }
  },
  async ({ send }) => assert.equal((await send('/health/ready')).status, 200),
)

behaviour(
  "a probe passes by the app's limits and versions, but not by a limit of its own",
  () => {
    const limit = () => rateLimit({ limit: 1, seconds: 3600 })
    return {
      controllers: [health(), controller().get('/', () => 'ok'), controller('/own').mount(health().use(limit()))],
      use: [limit(), apiVersions({ header: 'x-version' }), version('1')],
    }
  },
  async ({ send }) => {
    const got = []
    for (const path of ['', '', '/own', '/own']) got.push((await send(`${path}/health/ready`)).status)
    assert.deepEqual(got, [200, 200, 200, 429])
    assert.equal((await send('/')).status, 400)
  },
)
