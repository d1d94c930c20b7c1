import assert from 'node:assert/strict'
import {
  controller,
  converter,
  created,
  download,
  exchange,
  filter,
  interceptor,
  produces,
  query,
  redirect,
  reply,
  returns,
  setCookie,
  status,
} from 'springlet'
import * as z from 'zod'
import { behaviour } from '../support/behaviour.ts'
import { expectResponse } from '../support/expect.ts'

const browser = 'text/html,application/xhtml+xml,application/xml;q=0.9,*/*;q=0.8'

behaviour(
  'values are negotiated, and text stays text',
  () => ({
    controllers: [
      controller()
        .get('/text', () => 'redirect:/<b>')
        .get('/object', () => ({ kind: 'redirect', data: { to: '/' }, status: 302 }))
        .get('/null', () => null)
        .get('/nothing', () => {})
        .get('/bytes', () => new Uint8Array([0, 65, 66]).subarray(1))
        .get('/typed', () => reply('a,b', { headers: { 'Content-Type': 'text/csv' } }))
        .get('/html', produces('text/html'), () => '<b>')
        .get('/own', converter({ types: ['text/x-count'], write: (value) => `${value.length}` }), () => [1, 2]),
    ],
  }),
  async ({ send }) => {
    const object = '{"kind":"redirect","data":{"to":"/"},"status":302}'
    const rows = [
      ['/text', browser, 200, 'text/plain; charset=utf-8', 'redirect:/<b>', 'Accept'],
      ['/text', 'application/json', 200, 'application/json', '"redirect:/<b>"', 'Accept'],
      ['/text', 'text/plain;q=0, */*', 200, 'application/json', '"redirect:/<b>"', 'Accept'],
      ['/object', browser, 200, 'application/json', object, null],
      ['/object', 'nonsense', 200, 'application/json', object, null],
      ['/object', 'application/json; charset=utf-8', 200, 'application/json', object, null],
      ['/object', 'application/vnd.demo+json', 200, 'application/vnd.demo+json', object, 'Accept'],
      ['/object', 'application/json;q=0', 406, 'application/problem+json', /application\/json/, null],
      ['/null', '*/*', 200, 'application/json', 'null', null],
      ['/nothing', 'image/png', 204, null, '', null],
      ['/bytes', browser, 200, 'application/octet-stream', 'AB', null],
      ['/typed', 'application/json', 200, 'text/csv; charset=utf-8', 'a,b', null],
      ['/html', browser, 200, 'text/html; charset=utf-8', '<b>', null],
      ['/own', '*/*', 200, 'application/json', '[1,2]', 'Accept'],
      ['/own', 'text/*', 200, 'text/x-count; charset=utf-8', '2', 'Accept'],
    ]
    for (const [path, accept, code, type, text, vary] of rows) {
      const { headers } = await expectResponse(send(path, { headers: { accept } }), code, text)
      assert.deepEqual([headers.get('content-type'), headers.get('vary')], [type, vary], `${path} ${accept}`)
    }
  },
)

behaviour(
  'a value that cannot be sent is a logged 500',
  () => {
    const cycle = {}
    cycle.self = cycle
    const values = {
      cycle,
      bigint: 1n,
      function: () => {},
      header: reply('x', { headers: { 'x-a': 'a\r\nx-b: b' } }),
      status: reply('x', { status: 99 }),
    }
    const spoil = filter(async (_exchange, next) => ({ ...(await next()), headers: { 'x-a': 'a\r\nx-b: b' } }), {
      include: '/filter',
    })
    return {
      use: [spoil],
      controllers: [
        controller()
          .get('/filter', () => 'x')
          .get('/csv', produces('text/csv'), () => ({}))
          .get('/', query('k'), (key) => values[key]),
      ],
    }
  },
  async ({ send, errors }) => {
    const paths = [...['cycle', 'bigint', 'function', 'header', 'status'].map((key) => `/?k=${key}`), '/csv', '/filter']
    for (const path of paths) assert.equal((await expectResponse(send(path), 500)).headers.get('x-b'), null)
    assert.equal((await errors()).length, paths.length)
  },
)

behaviour(
  'status() is a default, and returns() strips undeclared fields',
  () => {
    const Public = returns(z.object({ name: z.string() }))
    const user = { name: 'Ada', password: 'secret' }
    return {
      controllers: [
        controller()
          .get('/plain', status(202), Public, async () => user)
          .get('/created', status(202), Public, () => created('/user/é', user))
          .get('/redirect', status(202), Public, () => redirect('/'))
          .get('/wrong', Public, () => ({ password: 'secret' }))
          .get('/reset', status(205), () => 'dropped'),
      ],
    }
  },
  async ({ send, errors }) => {
    await expectResponse(send('/plain'), 202, { name: 'Ada' })
    assert.equal((await expectResponse(send('/created'), 201, { name: 'Ada' })).headers.get('location'), '/user/%C3%A9')
    await expectResponse(send('/redirect'), 302)
    await expectResponse(send('/reset'), 205, '')
    await expectResponse(send('/wrong'), 500)
    assert.match((await errors())[0].message, /returns\(\): name/)
  },
)

behaviour(
  'a redirect stays on the site unless it says otherwise, and its target is escaped',
  () => ({
    controllers: [
      controller()
        .all('/', query('to'), (to) => redirect(to))
        .get('/out', () => redirect('https://b.example/', { external: true, status: 308 })),
    ],
  }),
  async ({ send, origin }) => {
    const go = (to, init) => send(`/?to=${encodeURIComponent(to)}`, init)
    const kept = {
      '/a b/é?q=%41&r=100%#x': '/a%20b/%C3%A9?q=%41&r=100%25#x',
      '/a\r\nx-b: b': '/a%0D%0Ax-b:%20b',
      next: 'next',
      '/': '/',
      [`${origin}/a`]: `${origin}/a`,
    }
    for (const [to, location] of Object.entries(kept))
      assert.equal((await expectResponse(go(to), 302)).headers.get('location'), location)
    await expectResponse(go('/', { method: 'POST' }), 303)
    for (const to of [
      '//b.example',
      '/\\b.example',
      '/\t/b.example',
      ' //b.example',
      'https://b.example',
      'javascript:alert(1)',
      'https:b.example',
      'http://[',
    ]) {
      await expectResponse(go(to), 400, /external/)
    }
    assert.equal((await expectResponse(send('/out'), 308)).headers.get('location'), 'https://b.example/')
  },
)

behaviour(
  'cookies from everywhere add up, escaped and with safe defaults',
  () => ({
    use: [interceptor({ before: (exchange) => setCookie(exchange, 'a', '1') })],
    controllers: [
      controller()
        .get(
          '/response',
          () =>
            new Response('x', {
              headers: [
                ['set-cookie', 'b=2'],
                ['set-cookie', 'c=3'],
              ],
            }),
        )
        .get('/reply', exchange, (current) => {
          current.origin = 'https://localhost'
          return reply('x', { cookies: { b: 'é;\r\n', c: null, d: { value: '4', httpOnly: false, path: '/d' } } })
        }),
    ],
  }),
  async ({ send }) => {
    const first = 'a=1; Path=/; HttpOnly; SameSite=Lax'
    assert.deepEqual((await expectResponse(send('/response'), 200)).headers.getSetCookie(), [first, 'b=2', 'c=3'])
    assert.deepEqual((await expectResponse(send('/reply'), 200)).headers.getSetCookie(), [
      first,
      'b=%C3%A9%3B%0D%0A; Path=/; HttpOnly; Secure; SameSite=Lax',
      'c=; Max-Age=0; Path=/; HttpOnly; Secure; SameSite=Lax',
      'd=4; Path=/d; Secure; SameSite=Lax',
    ])
  },
)

behaviour(
  'a filter can add a header to an immutable Response',
  () => ({
    use: [
      filter(async (_exchange, next) => {
        const outgoing = await next()
        outgoing.headers['x-added'] = 'yes'
        return outgoing
      }),
    ],
    controllers: [controller().get('/', () => Response.redirect('https://b.example/', 307))],
  }),
  async ({ send }) => {
    const { headers } = await expectResponse(send('/'), 307)
    assert.deepEqual([headers.get('x-added'), headers.get('location')], ['yes', 'https://b.example/'])
  },
)

behaviour(
  'validators give 304 on a 200 to a read, with the cache headers kept',
  () => {
    const headers = { ETag: '"v1"', 'Last-Modified': 'Mon, 01 Jan 2024 00:00:00 GMT', 'Cache-Control': 'max-age=9' }
    return {
      controllers: [
        controller()
          .all('/', () => reply('doc', { headers }))
          .get('/gone', () => reply('no', { status: 404, headers })),
      ],
    }
  },
  async ({ send }) => {
    const cached = await expectResponse(send('/', { headers: { 'if-none-match': '"a", W/"v1"' } }), 304, '')
    assert.deepEqual(
      ['etag', 'cache-control', 'vary'].map((name) => cached.headers.get(name)),
      ['"v1"', 'max-age=9', 'Accept'],
    )
    const since = (date, more) => send('/', { headers: { 'if-modified-since': date, ...more } })
    await expectResponse(since('Mon, 01 Jan 2024 00:00:00 GMT'), 304)
    await expectResponse(since('Sun, 31 Dec 2023 23:59:59 GMT'), 200)
    await expectResponse(since('2099'), 200)
    await expectResponse(since('Mon, 01 Jan 2024 00:00:00 GMT', { 'if-none-match': '"v0"' }), 200)
    await expectResponse(send('/', { method: 'POST', headers: { 'if-none-match': '"v1"' } }), 200)
    await expectResponse(send('/gone', { headers: { 'if-none-match': '"v1"' } }), 404)
  },
)

behaviour(
  'a download has its name, whatever is in it',
  () => ({
    controllers: [
      controller().get('/', query('name'), (name) => download(name, new Blob(['a,b'], { type: 'text/csv' }))),
    ],
  }),
  async ({ send }) => {
    const { headers } = await expectResponse(send(`/?name=${encodeURIComponent('é "x"\r\n.csv')}`), 200, 'a,b')
    assert.equal(
      headers.get('content-disposition'),
      `attachment; filename="_ _x___.csv"; filename*=UTF-8''%C3%A9%20%22x%22%0D%0A.csv`,
    )
    assert.equal(headers.get('content-type'), 'text/csv')
    assert.equal(
      (await expectResponse(send('/?name=a.csv', { method: 'HEAD' }), 200, '')).headers.get('content-length'),
      '3',
    )
  },
)

behaviour(
  'a status of null is a slip, not a success',
  () => ({
    controllers: [
      controller()
        .get('/value', () => reply({}, { status: null }))
        .get('/empty', () => reply(undefined, { status: null })),
    ],
  }),
  async ({ send, errors }) => {
    await expectResponse(send('/value'), 500)
    await expectResponse(send('/empty'), 500)
    assert.deepEqual(
      (await errors()).map(({ code }) => code),
      ['bad-return', 'bad-return'],
    )
  },
)
