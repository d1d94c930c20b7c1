import assert from 'node:assert/strict'
import { test } from 'node:test'
import { controller, createApp, derive, header, problem, provide, query, returns } from 'springlet'
import { anonymous, apiKey, denyByDefault, jwt, login, optional, scopes } from 'springlet/auth'
import { openApi } from 'springlet/openapi'
import { health, rateLimit } from 'springlet/operations'
import { cursorPaging, page, paging } from 'springlet/paging'
import { checkRoutes } from 'springlet/testing'
import { apiVersions, unversioned, version } from 'springlet/versions'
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

test('a rate limit hides no route, and pages raise no alarm', async () => {
  const byId = cursorPaging({ sort: { id: z.int() }, unique: 'id' })
  const routes = controller()
    .get('/numbered', paging({ sort: ['name'] }), (wanted) => page([], wanted, 0))
    .get('/cursors', byId, (wanted) => page([], wanted))
  const app = createApp({ controllers: [routes, health()], use: [rateLimit({ limit: 3, seconds: 3600 })] })
  const [first, second] = await checkRoutes(app, { runs: 12 })
  assert.ok(first.statuses[429] > 0 && first.reached > 3 && second.reached > 0)
})

test('a limit for each user hides no route, and its login still refuses', async () => {
  const user = apiKey({ header: 'x-key' }, (sent) => sent === 'known' && { id: 1 })
  const routes = controller()
    .use(rateLimit({ limit: 1, seconds: 3600, by: user }))
    .get('/first', count, ok)
    .get('/second', count, ok)
  const app = createApp({ controllers: [routes], use: [denyByDefault()] })
  const checked = await checkRoutes(app, { runs: 4, headers: { 'x-key': 'known' } })
  assert.deepEqual(
    checked.map(({ reached }) => reached > 1),
    [true, true],
  )
  await assert.rejects(
    checkRoutes(app, { runs: 2, headers: { 'x-key': 'other' } }),
    /2 of 2 routes failed.*Answer: 401/s,
  )
})

for (const place of [{ header: 'API-Version' }, { query: 'v' }, { path: 'v' }, { mediaType: 'version' }]) {
  test(`with the version in the ${Object.keys(place)}, each route meets the document of each of its versions`, async () => {
    const appWith = (second, ...more) =>
      createApp({
        use: [apiVersions({ ...place, supported: ['3'] })],
        controllers: [
          controller(place.path ? '/:v/user' : '/user')
            .get('/', version('1'), returns(z.object({ name: z.string() })), () => ({ name: 'Ada' }))
            .get('/', version('2+'), returns(z.object({ names: z.array(z.string()) })), second),
          controller().get('/ping', unversioned(), ok),
          ...more,
        ],
      })
    const checked = await checkRoutes(
      appWith(() => ({ names: ['Ada'] })),
      { runs: 2 },
    )
    assert.deepEqual(
      checked.map(({ version }) => version),
      ['1', '2', '3', undefined],
    )
    // This answer would fit version 1.
    await assert.rejects(
      checkRoutes(
        appWith(() => Response.json({ name: 'Ada' }), openApi()),
        { runs: 2 },
      ),
      {
        message: /2 of 5 routes failed.*\(version 2\) gave an answer.*'names'.*\(version 3\)/s,
      },
    )
  })
}
