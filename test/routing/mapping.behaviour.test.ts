import assert from 'node:assert/strict'
import { IttyRouter } from 'itty-router'
import { body, consumes, controller, interceptor, param, problem, produces, rawBody, when } from 'springlet'
import * as z from 'zod'
import { behaviour } from '../support/behaviour.ts'
import { expectResponse, post, postJson } from '../support/expect.ts'

const patterns = [
  '/*',
  '/f/*',
  '/f/:rest+',
  '/f/:rest+/edit',
  '/:a/:b',
  '/f/:id',
  '/f/:name.:ext',
  '/f/:name.json',
  '/f/me',
  '/:a/x',
  '/',
]
for (const [order, paths] of Object.entries({ forwards: patterns, backwards: patterns.toReversed() })) {
  behaviour(
    `the most specific route wins, registered ${order}`,
    () => ({ controllers: [paths.reduce((routes, path) => routes.get(path, () => path), controller())] }),
    async ({ send }) => {
      const expected = {
        '/': '/',
        '/f/me': '/f/me',
        '/f/a.json': '/f/:name.json',
        '/f/a.txt': '/f/:name.:ext',
        '/f/x': '/f/:id',
        '/g/x': '/:a/x',
        '/g/y': '/:a/:b',
        '/f/a/b': '/f/:rest+',
        '/f/a/b/edit': '/f/:rest+/edit',
        '/f': '/f/*',
        '/g/y/z': '/*',
      }
      for (const [path, pattern] of Object.entries(expected)) await expectResponse(send(path), 200, pattern)
    },
  )
}

behaviour(
  'variables are decoded once, and %2F is no separator',
  () => ({
    controllers: [
      controller()
        .get('/one/:value', param('value'), (value) => value)
        .get('/many/:rest+', param('rest'), (rest) => rest)
        .get('/maybe/:id?', param('id', z.int().default(0)), (id) => ({ id }))
        .get('/file/:name.:ext', param('name'), param('ext'), (name, ext) => [name, ext])
        .get('/trip/:from-:to', param('from'), param('to'), (from, to) => [from, to]),
    ],
  }),
  async ({ send }) => {
    await expectResponse(send('/one/a%2Fb'), 200, 'a/b')
    await expectResponse(send('/one/100%2541'), 200, '100%41')
    await expectResponse(send('/one/a+b%0A%E4%B8%96'), 200, 'a+b\n世')
    await expectResponse(send('/one/__proto__'), 200, '__proto__')
    await expectResponse(send('/one%2Fa'), 404)
    await expectResponse(send('/many/a/b.c'), 200, 'a/b.c')
    await expectResponse(send('/maybe'), 200, { id: 0 })
    await expectResponse(send('/maybe/4'), 200, { id: 4 })
    await expectResponse(send('/file/a.tar.gz'), 200, ['a.tar', 'gz'])
    await expectResponse(send('/trip/OSL-LHR'), 200, ['OSL', 'LHR'])
    await expectResponse(send('/constructor'), 404)
  },
)

behaviour(
  'a literal matches itself, and only itself',
  () => ({
    controllers: ['/c++', '/(a)', '/$1', '/a b', '/café', '/v1.0', '/[x]', '/a|b', '/12:30'].map((path) =>
      controller().get(path, () => path),
    ),
  }),
  async ({ send }) => {
    for (const path of ['/c++', '/(a)', '/$1', '/a b', '/café', '/v1.0', '/[x]', '/a|b', '/12:30'])
      await expectResponse(send(encodeURI(path)), 200, path)
    await expectResponse(send('/c%2b%2B'), 200, '/c++')
    for (const path of ['/c', '/cc', '/a', '/v1x0', '/x', '/12:31']) await expectResponse(send(path), 404)
  },
)

behaviour(
  'every spelling of a path meets its interceptor',
  () => ({
    use: [interceptor({ include: '/admin/*', exclude: '/admin/login', before: () => problem(401) })],
    controllers: [controller().get('/:area/:page', () => 'open')],
  }),
  async ({ send }) => {
    for (const path of [
      '/admin/x',
      '/%61dmin/x',
      '/admin/x/',
      '/a/../admin/x',
      '/a/.b/../../admin/x',
      '/a/%2e%2E/admin/./x',
      '/admin/%0A',
      '/admin/login%2F',
    ]) {
      await expectResponse(send(path), 401)
    }
    await expectResponse(send('/admin/%6Cogin/'), 200)
    await expectResponse(send('/other/x'), 200)
    await expectResponse(send('/admin//x'), 404)
    await expectResponse(send('/other/x//'), 404)
  },
)

behaviour(
  'a broken escape in the path or the query is a 400 problem',
  () => ({ controllers: [controller().get('/:any', when({ query: { q: true } }), () => 'ok')] }),
  async ({ send }) => {
    for (const path of ['/%zz', '/%', '/%C3%28', '/a?q=%FF']) {
      const response = await expectResponse(send(path), 400, /percent-escape/)
      assert.equal(response.headers.get('content-type'), 'application/problem+json')
    }
  },
)

behaviour(
  'a miss is 405, then 415, 406, 400 and 404',
  () => ({
    controllers: [
      controller().post(
        '/all',
        when({ query: { p: true }, header: { 'X-H': true } }),
        consumes('application/json'),
        produces('application/json'),
        () => ({}),
      ),
    ],
  }),
  async ({ send }) => {
    const refused = await expectResponse(send('/all', { method: 'PUT' }), 405)
    assert.equal(refused.headers.get('allow'), 'OPTIONS, POST')
    const unsupported = await expectResponse(send('/all', post('text/plain', 'x', { accept: 'image/png' })), 415)
    assert.equal(unsupported.headers.get('accept'), 'application/json')
    await expectResponse(send('/all', post('application/json', '{}', { accept: 'image/png' })), 406)
    await expectResponse(send('/all', postJson({})), 400, /conditions on p/)
    await expectResponse(send('/all?p', postJson({})), 404)
    await expectResponse(send('/all?p', post('Application/JSON; charset=utf-8', '{}', { 'x-h': '1' })), 200)
  },
)

behaviour(
  'conditions break ties as in Spring',
  () => ({
    controllers: [
      controller()
        .get('/q', () => 'plain')
        .get('/q', when({ header: { 'x-v': '2' } }), () => 'header')
        .get('/q', when({ query: { mode: true } }), () => 'present')
        .get('/q', when({ query: { mode: 'fast' } }), () => 'value')
        .get('/p/:id', when({ param: { id: (id) => /^\d+$/.test(id) } }), () => 'digits')
        .get('/p/:slug', () => 'slug')
        .post('/c', consumes('text/*'), () => 'range')
        .post('/c', consumes('text/plain'), () => 'exact')
        .get('/a', produces('text/csv'), () => 'a,b')
        .get('/a', produces('application/json'), () => [])
        .all('/m', () => 'any')
        .get('/m', () => 'get'),
    ],
  }),
  async ({ send }) => {
    const v2 = { headers: { 'x-v': '2' } }
    await expectResponse(send('/q'), 200, 'plain')
    await expectResponse(send('/q', v2), 200, 'header')
    await expectResponse(send('/q?mode', v2), 200, 'present')
    await expectResponse(send('/q?mode=fast'), 200, 'value')
    await expectResponse(send('/p/7'), 200, 'digits')
    await expectResponse(send('/p/x'), 200, 'slug')
    await expectResponse(send('/c', post('text/plain', 'x')), 200, 'exact')
    await expectResponse(send('/c', post('text/csv', 'x')), 200, 'range')
    await expectResponse(send('/a'), 200, [])
    for (const accept of ['*/*, text/csv', 'text/*', 'text/csv, application/json', 'application/json;q=0, */*']) {
      const response = await expectResponse(send('/a', { headers: { accept } }), 200, 'a,b')
      assert.equal(response.headers.get('vary'), 'Accept')
    }
    await expectResponse(send('/m'), 200, 'get')
    await expectResponse(send('/m', { method: 'DELETE' }), 200, 'any')
  },
)

behaviour(
  'HEAD and OPTIONS are implicit',
  ({ log }) => ({
    use: [interceptor({ before: ({ method }) => log(method) })],
    controllers: [
      controller()
        .get('/a', () => 'héllo')
        .put('/a', () => {})
        .all('/any', () => 'any'),
    ],
  }),
  async ({ send, expectLog }) => {
    const head = await expectResponse(send('/a', { method: 'HEAD' }), 200, '')
    assert.equal(head.headers.get('content-length'), '6')
    assert.equal(head.headers.get('content-type'), 'text/plain; charset=utf-8')
    const options = await expectResponse(send('/a', { method: 'OPTIONS' }), 200, '')
    assert.equal(options.headers.get('allow'), 'GET, HEAD, OPTIONS, PUT')
    const any = await expectResponse(send('/any', { method: 'OPTIONS' }), 200, '')
    assert.equal(any.headers.get('allow'), 'DELETE, GET, HEAD, OPTIONS, PATCH, POST, PUT')
    await expectLog(['HEAD'])
  },
)

behaviour(
  'children, mounted routers and basePath nest',
  () => {
    const legacy = IttyRouter({ base: '/api/v1/old' })
      .get('/item/:id', ({ params, url }) => Response.json({ id: params.id, path: new URL(url).pathname }))
      .get('/secret', () => new Response('secret'))
      .post('/echo', async (request) => new Response(await request.text()))
    const child = controller('/kids').post(['/', '/new'], body(z.string()), rawBody('text'), (value, raw) => [
      value,
      raw,
    ])
    return {
      basePath: '/api',
      use: [interceptor({ include: '/v1/old/secret', before: () => problem(401) })],
      controllers: [controller('/v1').mount(child).mount('/old', legacy)],
    }
  },
  async ({ send }) => {
    await expectResponse(send('/api/v1/kids', postJson('a')), 200, ['a', '"a"'])
    await expectResponse(send('/api/v1/kids/new', postJson('a')), 200)
    await expectResponse(send('/v1/kids', postJson('a')), 404)
    await expectResponse(send('/api/v1/old/item/3'), 200, { id: '3', path: '/api/v1/old/item/3' })
    await expectResponse(send('/api/v1/old/echo', post('text/plain', 'hi')), 200, 'hi')
    await expectResponse(send('/api/v1/old/none'), 404)
    await expectResponse(send('/api/v1/old/secret///'), 401)
  },
)

behaviour(
  "a segment is only text, even if it is an object's key or looks like a variable",
  () => ({
    controllers: [
      controller()
        .get('/__proto__/0', () => 'literal')
        .get('/a%3Aid/:id', param('id'), (id) => id),
    ],
  }),
  async ({ send }) => {
    await expectResponse(send('/__proto__/0'), 200, 'literal')
    await expectResponse(send('/a:id/7'), 200, '7')
    for (const path of ['/constructor', '/toString/0', '/__proto__', '/__proto__/00', '/__proto__/length'])
      await expectResponse(send(path), 404)
  },
)

behaviour(
  'variables are read from the first segment to the twelfth',
  () => ({
    controllers: [
      controller().get(`/:first${'/x'.repeat(10)}/:last`, param('first'), param('last'), (...both) => both),
    ],
  }),
  ({ send }) => expectResponse(send(`/a${'/x'.repeat(10)}/b`), 200, ['a', 'b']),
)
