import assert from 'node:assert/strict'
import { test } from 'node:test'
import {
  body,
  consumes,
  controller,
  createApp,
  derive,
  envelope,
  filter,
  guard,
  href,
  interceptor,
  limits,
  param,
  problem,
  provide,
  query,
  rawBody,
  redirect,
  reply,
  routeTable,
  status,
  token,
  when,
  without,
} from 'springlet'
import * as z from 'zod'

const handler = () => 'x'
const auth = guard(() => problem(401))
const app = (...controllers) => createApp({ controllers })
const refuses = (make, code, message) => assert.throws(make, { name: 'UsageError', code, message })

test('a builder whose extended copy was dropped is refused', () => {
  const admin = controller('/admin').get('/', handler)
  admin.use(auth)
  refuses(() => app(admin), 'dropped-builder', /\.use\(\) on controller\('\/admin'\)/)
  refuses(() => app(controller().mount(admin)), 'dropped-builder', /admin/)
  refuses(() => app(admin.get('/later', handler)), 'dropped-builder', /admin/)
  const statements = controller()
  statements.post('/', handler)
  refuses(() => app(statements), 'dropped-builder', /\.post\(\)/)
})

test('builders are values: a base can branch, and a controller can serve two apps', () => {
  const base = controller('/api').use(auth)
  const [a, b] = [base.get('/a', handler), base.get('/b', handler).use(envelope())]
  assert.deepEqual(
    [app(a), app(b), app(a, b)].map((each) => routeTable(each).map(({ path }) => path)),
    [['/api/a'], ['/api/b'], ['/api/a', '/api/b']],
  )
})

test('two routes that no request could tell apart are refused, and both are named', () => {
  const [first, second] = [function first() {}, function second() {}]
  refuses(
    () => app(controller('/a').get('/:id', first), controller().get('/a/:name/', second)),
    'duplicate-route',
    /GET \/a\/:id \(first\) and GET \/a\/:name \(second\)/,
  )
  refuses(() => app(controller().get('/é', first).get('/%C3%A9', second)), 'duplicate-route', /first/)
  refuses(
    () =>
      app(
        controller()
          .get('/', when({ header: { A: true, b: '1' } }), first)
          .get('/', when({ header: { b: '1', a: true } }), second),
      ),
    'duplicate-route',
    /first/,
  )
  assert.equal(
    routeTable(
      app(
        controller()
          .get('/', when({ query: { a: first } }), first)
          .get('/', when({ query: { a: second } }), second),
      ),
    ).length,
    2,
  )
})

test('mistakes in wiring fail at start-up, and say how to mend them', () => {
  const route = (...parts) => app(controller('/a').get('/:id', ...parts))
  refuses(() => route(derive(param('idd'), String), handler), 'unknown-variable', /GET \/a\/:id has no variable :idd/)
  refuses(() => route(query('q')), 'bad-part', /function last/)
  refuses(() => route(handler, handler), 'bad-part', /Call handler\(\), or wrap it/)
  refuses(() => route(undefined, handler), 'bad-part', /Check the import/)
  refuses(() => route(without(auth), handler), 'bad-part', /very value/)
  refuses(() => route(interceptor({ preHandle() {} }), handler), 'bad-part', /before, after, complete/)
  refuses(() => route(filter(handler), handler), 'wrong-scope', /filter belongs in the app's use/)
  refuses(() => route(limits({ size: 1 }), handler), 'bad-option', /body, multipart/)
  refuses(() => route(limits({ body: '1mb' }), handler), 'bad-option', /number/)
  refuses(() => app(controller().use(derive(() => problem(401)))), 'bad-part', /guard\(/)
  refuses(() => app(controller().use(provide(token('t'), handler))), 'wrong-scope', /provide/)
  refuses(() => app(controller().use(status(201))), 'wrong-scope', /route's parts/)
  refuses(() => app(controller().get('/{id}', handler)), 'bad-pattern', /:id/)
  refuses(() => app(undefined), 'bad-part', /Expected a controller/)
  refuses(() => createApp({ controllers: [], interceptors: [auth] }), 'bad-option', /interceptors/)
  refuses(() => consumes('json'), 'bad-option', /application\/json/)
  refuses(() => query('n', z.number), 'bad-part', /schema/)
  refuses(() => body({ name: z.string() }), 'bad-part', /z\.object/)
  refuses(() => rawBody('json'), 'bad-option', /'text'/)
})

test('an include that covers no route is refused', () => {
  const build = (include) =>
    createApp({
      basePath: '/api',
      use: [interceptor({ include, before() {} })],
      controllers: [controller('/admin').get('/:page', handler)],
    })
  for (const include of ['/api/admin/*', '/amdin/*', '/admin', []])
    refuses(() => build(include), 'unused-include', /covers no route/)
  for (const include of ['/admin/*', '/admin/users', '/:area/:page'])
    assert.match(routeTable(build(include))[0].chain[0], /before/)
})

test('the route table lists each mapping with its chain', () => {
  const timing = interceptor({ name: 'timing', before() {}, after() {} })
  const child = controller('/pets')
    .use(guard(param('owner'), function owns() {}))
    .get(['/', '/all'], query('q'), body(z.unknown()), handler)
  const table = routeTable(createApp({ use: [timing], controllers: [controller('/:owner').mount(child)] }))
  const chain = ['timing.before', 'guard owns', 'query q', 'body', 'handler', 'timing.after']
  assert.deepEqual(
    table.map((route) => [route.method, route.path, route.chain]),
    [
      ['GET', '/:owner/pets', chain],
      ['GET', '/:owner/pets/all', chain],
    ],
  )
})

test('href escapes values and leaves out absent ones', () => {
  assert.equal(
    href('/u/:id/:rest+', { id: 'a/b', rest: 'c d/e' }, { tag: ['x', 'y&'], none: undefined, n: 1e21 }),
    '/u/a%2Fb/c%20d/e?tag=x&tag=y%26&n=1000000000000000000000',
  )
  assert.equal(href('/u/:id?', {}), '/u')
  assert.equal(href('/:a/:b', { a: 2 ** 60, b: 1e-7 }), '/1152921504606846976/0.0000001')
  for (const id of ['..', '', undefined]) refuses(() => href('/u/:id', { id }), 'bad-option', /:id/)
})

test('results and problems compare by what they say', () => {
  assert.deepEqual(redirect('/', { cookies: { a: '1' } }), redirect('/', { cookies: { a: '1' } }))
  assert.notDeepEqual(reply(1, { headers: { a: '1' } }), reply(1, { headers: { a: '2' } }))
  assert.notDeepEqual(problem(404, 'a'), problem(404, 'b'))
  assert.notDeepEqual(problem(404, 'a'), problem(410, 'a'))
  assert.notDeepEqual(reply(1), JSON.parse(JSON.stringify(reply(1))))
})

test('an onError that fails does not take the answer with it', async (context) => {
  const logged = context.mock.method(console, 'error', () => {})
  const { fetch } = createApp({
    controllers: [controller().get('/', () => new Error('first'))],
    onError: () => Promise.reject(new Error('second')),
  })
  assert.equal((await fetch(new Request('http://localhost/'))).status, 500)
  await new Promise(setImmediate)
  assert.equal(logged.mock.callCount(), 1)
})

test("one app's limits are not another's", async () => {
  const raise = interceptor({ before: ({ limits }) => void limits.depth++ })
  const report = interceptor({ before: ({ limits }) => problem(400, `${limits.depth}`) })
  const ask = (...use) => createApp({ use, controllers: [controller().get('/', handler)] }).fetch('http://localhost')
  assert.equal((await (await ask(raise, report)).json()).detail, '65')
  assert.equal((await (await ask(report)).json()).detail, '64')
})
