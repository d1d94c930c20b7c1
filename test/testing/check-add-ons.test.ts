import assert from 'node:assert/strict'
import { test } from 'node:test'
import { controller, createApp, derive, header, problem, provide, query } from 'springlet'
import { anonymous, apiKey, denyByDefault, jwt, login, optional, scopes } from 'springlet/auth'
import { checkRoutes } from 'springlet/testing'
import { webSocket } from 'springlet/websocket'
import * as z from 'zod'

const ok = () => ({ ok: true })
const count = query('count', z.int())

test('routes behind logins are named, until each login is provided or its header given', async () => {
  const token = jwt({ secret: 'a secret of at least thirty-two bytes', issuer: 'tests', audience: 'api' })
  const key = apiKey({ header: 'x-key' }, (sent) => (sent === 'known' ? { name: 'robot' } : undefined))
  const own = login(derive(header('x-user'), (name) => (name === 'the only user' ? name : problem(401))))
  const routes = controller()
    .get('/token', scopes(token, 'read'), token, count, ok)
    .get('/key', key, count, ok)
    .get('/own', own, count, ok)
    .get('/open', anonymous, optional(own), count, ok)
  const app = createApp({ controllers: [routes], use: [denyByDefault()] })
  await assert.rejects(checkRoutes(app, { runs: 5 }), /3 of 4 routes failed/)
  const use = [provide(token, () => ({ sub: 'ada', scope: 'read' })), provide(own, () => 'ada')]
  const checked = await checkRoutes(app, { runs: 5, use, headers: { 'x-key': 'known' } })
  assert.ok(checked.every(({ statuses }) => statuses[200] > 0))
})

test('a WebSocket route is checked up to the upgrade', async () => {
  const routes = controller().get('/talk', count, () => webSocket(z.string(), (messages) => messages))
  const [{ reached, statuses }] = await checkRoutes(createApp({ controllers: [routes] }), { runs: 5 })
  assert.ok(reached > 0)
  assert.deepEqual(Object.keys(statuses), ['400', '426'])
})
