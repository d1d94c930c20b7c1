import assert from 'node:assert/strict'
import { cpSync, mkdtempSync, rmSync } from 'node:fs'
import { join } from 'node:path'
import { test } from 'node:test'
import { pathToFileURL } from 'node:url'
import { format } from 'node:util'
import {
  controller,
  createApp,
  doc,
  extensionPoint,
  filter,
  guard,
  interceptor,
  problem,
  query,
  rawBody,
  reply,
  routeTable,
  token,
  when,
} from 'springlet'
import { expectResponse, post } from '../support/expect.ts'
import { root } from '../support/markdown.ts'

const handler = () => 'in'
const appOf = (routes, ...use) => createApp({ controllers: [routes], use })
const get = (app, path, init) => app.fetch(`http://localhost${path}`, init)

test('a link hook puts a step where it asks', () => {
  const at = extensionPoint('at', { link: (place, route) => route.step({ at: place, name: place, run() {} }) })
  const places = ['after', 'result', 'here', 'first'].map(at)
  const routes = controller().get('/', guard(handler), query('q'), at('binding'), places, handler)
  assert.deepEqual(routeTable(appOf(routes))[0].chain, [
    'first',
    'guard handler',
    'binding',
    'query q',
    'here',
    'handler',
    'result',
    'after',
  ])
})

test("what a link hook adds with use is the route's alone, and yields to what the app declared", () => {
  const limited = extensionPoint('limited', {
    link: (_, route) => route.use(doc({ summary: 'added' }), guard(handler)),
  })
  const routes = controller().get('/a', limited(1), handler).get('/b', handler)
  const [a, b] = routeTable(appOf(routes, doc({ summary: 'declared' })))
  assert.deepEqual(
    [a.extensions(doc), b.extensions(doc)],
    [[{ summary: 'declared' }, { summary: 'added' }], [{ summary: 'declared' }]],
  )
  assert.deepEqual(a.chain, ['guard handler', 'handler'])
})

test('a selector lets routes share a path, chooses ahead of when, and may refuse', async () => {
  const selector = {
    choose: (candidates, { search }) =>
      search ? candidates.filter(({ route }) => search.includes(route.notes.tenant)) : problem(400),
  }
  const tenant = extensionPoint('tenant', {
    link(name, route) {
      route.notes.tenant = name
      route.select(selector, name)
    },
  })
  const routes = controller()
    .get('/', tenant('a'), () => 'a')
    .get('/', tenant('b'), () => 'b')
    .get('/', tenant('b'), when({ query: { x: true } }), () => 'b and x')
  const app = appOf(routes)
  for (const [search, status, text] of [
    ['a', 200, 'a'],
    ['b', 200, 'b'],
    ['b&x', 200, 'b and x'],
    ['c', 404],
    ['', 400],
  ])
    await expectResponse(get(app, `/?${search}`), status, text)
  assert.throws(() => appOf(routes.get('/', tenant('a'), handler)), { code: 'duplicate-route' })
})

test('install meets unmatched requests, hides takes inherited extensions off, and check runs once', async () => {
  const checks = []
  const closed = extensionPoint('closed', {
    install: (_, app) => app.before(({ path }) => (path === '/gone' ? problem(410) : undefined)),
    link: (_, route) => route.before(() => problem(403)),
    check: (routes, { values }) => checks.push([routes.length, values]),
  })
  const open = extensionPoint('open', { hides: (_, inherited) => inherited.filter(({ point }) => point === closed) })
  const app = appOf(controller().get('/a', closed(2), handler).get('/b', open(), handler), closed(1))
  for (const [path, status] of Object.entries({ gone: 410, a: 403, b: 200 }))
    await expectResponse(get(app, `/${path}`), status)
  assert.deepEqual(checks, [[2, [1, 2]]])
})

test("the needs of a filter and of a hook's check are checked at start-up", () => {
  const lost = token('lost')
  const needy = extensionPoint('needy', { link: (_, route) => route.before(lost, handler) })
  for (const extension of [filter(handler, { needs: [lost] }), filter({ needs: [lost], before() {} }), needy()])
    assert.throws(() => appOf(controller().get('/', handler), extension), { code: 'unbound-token', message: /lost/ })
  for (const extension of [filter(handler, { needs: ['lost'] }), filter({ after() {} })])
    assert.throws(() => appOf(controller(), extension), { code: 'bad-part', message: /filter\(\) takes/ })
})

test('a hook that would act too late, or not at all, is refused', () => {
  for (const hook of ['link', 'install', 'check', 'hides']) {
    const slow = extensionPoint('slow', { [hook]: () => Promise.reject(new Error('late')) })
    assert.throws(() => appOf(controller().get('/', handler), slow()), { message: /slow returned a promise/ }, hook)
  }
  assert.throws(() => appOf(controller(), controller()), { message: /a controller in place.*in controllers/ })
  const appWide = extensionPoint('appWide', { install() {} })
  assert.throws(() => appOf(controller().get('/', appWide(), handler)), { code: 'wrong-scope' })
})

test('a path in a list that covers no route is warned of, by name and once', (t) => {
  const warned = t.mock.method(console, 'warn', () => {})
  const include = ['/admin/*', '/amdin/*']
  const use = [interceptor({ include, before() {} }), filter({ include, before() {} })]
  for (let count = 0; count < 2; count++) appOf(controller().get('/admin/users', handler), use)
  assert.deepEqual(
    warned.mock.calls.map((call) => /^(.*)'s include has (.*), which/.exec(format(...call.arguments)).slice(1)),
    [
      ['An interceptor', '/amdin/*'],
      ['A filter', '/amdin/*'],
    ],
  )
})

test('by default an unexpected error is logged with its method and path', async (t) => {
  const logged = t.mock.method(console, 'error', () => {})
  await get(appOf(controller().patch('/:name', () => new Error('Broken'))), '/%25s', { method: 'PATCH' })
  assert.match(format(...logged.mock.calls[0].arguments), /^PATCH \/%25s Error: Broken/)
})

test('what a second copy of the package makes works here, and a point without hooks is refused', async (t) => {
  // Inside the checkout, so that its dependencies resolve.
  const folder = mkdtempSync(join(root, 'samples-'))
  t.after(() => rmSync(folder, { recursive: true }))
  cpSync(join(root, 'src'), folder, { recursive: true, filter: (path) => !path.endsWith('tsconfig.json') })
  const other = await import(pathToFileURL(join(folder, 'index.ts')).href)
  assert.notEqual(other.filter, filter)
  const pool = other.token('pool')
  const routes = controller()
    .get('/filter', handler)
    .get(
      '/guard',
      other.guard(() => other.problem(403)),
      handler,
    )
    .get('/service', pool, (value) => value)
    .get(
      '/catches',
      other.catches(other.HttpError, () => reply('caught')),
      () => problem(409),
    )
    .post('/limits', other.limits({ body: 1 }), rawBody('text'), handler)
    .post('/body', other.rawBody('text'), rawBody('text'), (...both) => both)
  const login = other.filter(() => other.reply('Log in', { status: 401 }), { include: '/filter' })
  const app = appOf(
    routes,
    login,
    filter({ before() {} }),
    other.provide(pool, () => 'pool'),
  )
  await expectResponse(get(app, '/filter'), 401, 'Log in')
  await expectResponse(get(app, '/guard'), 403)
  await expectResponse(get(app, '/service'), 200, 'pool')
  await expectResponse(get(app, '/catches'), 409, 'caught')
  await expectResponse(get(app, '/limits', post('text/plain', 'ab')), 413)
  await expectResponse(get(app, '/body', post('text/plain', 'ab')), 200, ['ab', 'ab'])
  assert.throws(() => appOf(controller(), { point: { label: 'guard' }, value: {} }), { message: /one version/ })
})
