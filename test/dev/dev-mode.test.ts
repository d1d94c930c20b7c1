import assert from 'node:assert/strict'
import { beforeEach, test } from 'node:test'
import { catches, controller, createApp, filter, guard, HttpError, param, problem, reply } from 'springlet'
import { devMode } from 'springlet/dev'
import { secureHeaders } from 'springlet/filters'
import { serve } from 'springlet/node'
import { needsChromium, openPhone, screenshot } from '../support/chromium.ts'

let printed = []
beforeEach((t) => {
  printed = []
  t.mock.method(console, 'log', (text) => printed.push(text))
})

function loadOrder(id) {
  if (id === 'none') return problem(404, 'No such order')
  throw new Error(`Order ${id} could not be read`, { cause: new RangeError('The disk is full') })
}
const signedIn = () => undefined
const listed = () => []
const shop = controller('/api')
  .get('/orders', listed)
  .post('/orders', listed)
  .get('/orders/:id', guard(signedIn), param('id'), loadOrder)
  .get('/customers/:id/addresses', listed)
  .get('/products', listed)
  .get('/health', listed)

const appWith = (use, routes = shop, onError = () => {}) => createApp({ controllers: [routes], use, onError })
const get = (app, path, accept = '*/*') => app.fetch(`http://localhost${path}`, { headers: { accept } })
const findings = async (app, path) => (await (await get(app, path)).json()).dev

test('without it nothing is printed or shown, whatever the environment', async (t) => {
  const { env } = process
  t.after(() => (process.env = env))
  process.env = { ...env, NODE_ENV: 'development' }
  for (const path of ['/api/orders/1', '/api/order'])
    assert.doesNotMatch(await (await get(appWith([]), path, 'text/html')).text(), /loadOrder|disk|listed/)
  assert.deepEqual(printed, [])
})

test('the routes are printed once, with their chains', () => {
  appWith([devMode()])
  assert.equal(printed.length, 1)
  assert.match(printed[0], /^ {2}POST {2}\/api\/orders +listed$/m)
  assert.match(printed[0], /^ {2}GET {3}\/api\/orders\/:id +.*signedIn.* > .*loadOrder$/m)
})

test("a 500's problem gains the stack, causes, route and chain, and is still reported", async () => {
  const errors = []
  const response = await get(
    appWith([devMode()], shop, (error) => errors.push(error)),
    '/api/orders/7',
  )
  const { title, dev } = await response.json()
  assert.deepEqual([response.status, title, errors.length], [500, 'Internal Server Error', 1])
  assert.deepEqual(
    dev.thrown.map(({ message }) => message),
    ['Error: Order 7 could not be read', 'RangeError: The disk is full'],
  )
  assert.match(dev.thrown[0].stack[0], /^at .*loadOrder .*dev-mode\.test\.ts/)
  assert.equal(dev.route, 'GET /api/orders/:id (loadOrder)')
  assert.match(dev.chain.join(), /signedIn.*loadOrder/)
})

test('whatever is thrown can be shown', async () => {
  const round = new Error('round')
  round.cause = round
  for (const [thrown, messages] of [
    ['text', ['Thrown: "text"']],
    [{ code: 7 }, ['Thrown: {"code":7}']],
    [{ size: 1n }, ['Thrown: a value of type object, which cannot be printed']],
    [round, ['Error: round']],
    [new AggregateError([new Error('a'), new Error('b')], 'both'), ['AggregateError: both', 'Error: a', 'Error: b']],
  ]) {
    const app = appWith(
      [devMode()],
      controller().get('/', () => Promise.reject(thrown)),
    )
    assert.deepEqual(
      (await findings(app, '/')).thrown.map(({ message }) => message),
      messages,
    )
  }
})

test("a later filter's error is shown, with no route", async () => {
  const app = appWith([devMode(), filter(() => assert.fail('Broken filter'))])
  assert.match(await (await get(app, '/api/orders', 'text/html')).text(), /Broken filter.*None had been matched/s)
})

test('a 404 names the nearest routes first', async () => {
  const app = appWith([devMode()])
  for (const [path, first] of [
    ['/api/order/123456789', 'GET /api/orders/:id'],
    ['/orders/123456789', 'GET /api/orders/:id'],
    ['/API/Products', 'GET /api/products'],
    ['/api/customers/4/adress', 'GET /api/customers/:id/addresses'],
  ])
    assert.equal((await findings(app, path)).nearest[0].replace(/ \(.*/, ''), first, path)
  const { nearest } = await findings(app, '/api/order')
  assert.deepEqual(nearest.slice(0, 2), ['GET /api/orders (listed)', 'POST /api/orders (listed)'])
  assert.equal(nearest.length, 4)
})

test('a catch-all does not hide a misspelt path', async () => {
  const app = appWith(
    [devMode()],
    controller()
      .mount(shop)
      .get('/*', () => problem(404)),
  )
  assert.match((await findings(app, '/api/helth')).nearest[0], /health/)
})

test("a handler's own 404, a success and a format of the app's own are left alone", async () => {
  const own = catches(HttpError, ({ status }) => reply({ failed: status }))
  for (const [use, path, accept] of [
    [[], '/api/orders/none', 'text/html'],
    [[], '/api/orders', '*/*'],
    [[own], '/api/orders/1', '*/*'],
  ]) {
    const [plain, dev] = await Promise.all([use, [devMode(), use]].map((each) => get(appWith(each), path, accept)))
    assert.deepEqual([dev.status, await dev.text()], [plain.status, await plain.text()])
  }
})

test('a condition as its argument, or a place below the app, is refused', () => {
  assert.throws(() => devMode(false), /wanted \? devMode\(\) : \[\]/)
  assert.throws(() => appWith([], controller().use(devMode()).get('/', listed)), { code: 'wrong-scope' })
})

test("in a browser the pages fit a phone, and show a client's markup as text", needsChromium, async (t) => {
  const app = appWith([devMode(), secureHeaders({ headers: { 'content-security-policy': "default-src 'self'" } })])
  const server = await serve(app, { port: 0, hostname: '127.0.0.1', signals: [] })
  const { page, width } = await openPhone(t)
  t.after(server.close)
  assert.equal((await page.goto(`${server.url}/api/orders/<img src=x>`)).status(), 500)
  await screenshot(page, 'dev-500')
  assert.equal(await page.textContent('h1'), 'Error: Order <img src=x> could not be read')
  assert.match(await page.textContent('main'), /dev-mode\.test\.ts.*disk is full.*orders\/:id.*signedIn/s)
  assert.equal(await width(), 360)
  assert.equal((await page.goto(`${server.url}/api/product`)).status(), 404)
  await screenshot(page, 'dev-404')
  assert.equal(await page.textContent('li'), 'GET /api/products (listed)')
})
