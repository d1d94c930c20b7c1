import assert from 'node:assert/strict'
import { controller, interceptor, problem } from 'springlet'
import { staticFiles } from 'springlet/static'
import { behaviour } from '../support/behaviour.ts'
import { expectResponse } from '../support/expect.ts'

const names = [
  'index.html',
  'site.css',
  'favicon.ico',
  'a.constructor',
  'css',
  'my résumé 100%.txt',
  'docs/index.html',
  'members/index.html',
  'private/plan.txt',
  '.env',
  '.git/config',
]

/** Each file holds its own name. Like a file system, it forgives doubled slashes, dots and backslashes. */
const source = {
  find(name) {
    const found = decodeURIComponent(new URL(name.replaceAll('%', '%25'), 'file:///').pathname)
      .replace(/\/+/g, '/')
      .slice(1)
    return names.includes(found) ? new File([found], found, { lastModified: 1e12 }) : undefined
  },
}

const define = () => ({
  basePath: '/app',
  controllers: [
    staticFiles('/static', source, { cacheControl: (name) => (name.endsWith('.css') ? 'max-age=60' : 'no-cache') }),
    controller('/:tenant/files').mount(staticFiles('/', source, { index: false })),
  ],
  use: [interceptor({ include: ['/static/private/*', '/static/members/index.html'], before: () => problem(401) })],
})

behaviour('a file has its media type and cache headers', define, async ({ send }) => {
  const { headers } = await expectResponse(send('/app/static/site.css'), 200, 'site.css')
  assert.equal(headers.get('content-type'), 'text/css; charset=utf-8')
  assert.equal(headers.get('cache-control'), 'max-age=60')
  const again = await expectResponse(
    send('/app/static/site.css', { headers: { 'if-modified-since': headers.get('last-modified') } }),
    304,
  )
  assert.equal(again.headers.get('cache-control'), 'max-age=60')
  for (const [name, type] of [
    ['favicon.ico', 'image/x-icon'],
    ['a.constructor', 'application/octet-stream'],
    ['css', 'application/octet-stream'],
    ['my résumé 100%.txt', 'text/plain; charset=utf-8'],
  ]) {
    const response = await expectResponse(send(`/app/static/${encodeURIComponent(name)}`), 200, name)
    assert.equal(response.headers.get('content-type'), type)
  }
  await expectResponse(send('/app/static/site.css', { method: 'POST' }), 405)
})

behaviour('files can be mounted below a prefix with a variable', define, async ({ send }) => {
  await expectResponse(send('/app/acme/files/docs/index.html'), 200, 'docs/index.html')
  await expectResponse(send('/app/acme/files/docs/'), 404)
})

behaviour(
  "a folder's index is served under a trailing slash, so that its relative links work",
  define,
  async ({ send }) => {
    await expectResponse(send('/app/static/'), 200, 'index.html')
    await expectResponse(send('/app/static/docs/'), 200, 'docs/index.html')
    for (const [path, location] of [
      ['/app/static', '/app/static/'],
      ['/app/static/docs?page=2', '/app/static/docs/?page=2'],
    ]) {
      assert.equal((await expectResponse(send(path), 302)).headers.get('location'), location)
    }
  },
)

behaviour('no spelling reaches a file without its interceptor', define, async ({ send }) => {
  for (const path of ['private/plan.txt', '%70rivate/plan.txt', 'docs/../private/plan.txt', 'members/']) {
    await expectResponse(send(`/app/static/${path}`), 401)
  }
  for (const path of [
    'private%2Fplan.txt',
    '/private/plan.txt',
    'private%5Cplan.txt',
    'docs%2F..%2Fprivate/plan.txt',
    'members//index.html',
  ]) {
    const response = await send(`/app/static/${path}`)
    // A runtime may merge the slashes or decode the backslash itself, and then the interceptor sees it.
    assert.ok([401, 404].includes(response.status), `${path}: ${response.status} ${await response.text()}`)
  }
})

behaviour('a missing file, a dotfile, NUL and a way out of the root are 404', define, async ({ send, errors }) => {
  for (const path of [
    'none.txt',
    '.env',
    '%2Eenv',
    '.git/config',
    'site.css%00',
    '..%2Fsite.css',
    '%2e%2e%5csite.css',
    'docs/none/',
  ]) {
    await expectResponse(send(`/app/static/${path}`), 404)
  }
  assert.deepEqual(await errors(), [])
})

behaviour(
  'a single-page fallback answers navigations only, and yields to routes and files',
  () => ({
    controllers: [
      staticFiles('/', source, { fallback: 'index.html' }),
      staticFiles('/lost', source, { fallback: 'none.html' }),
      controller().get('/api/ping', () => 'pong'),
    ],
  }),
  async ({ send }) => {
    const page = { headers: { accept: 'text/html,*/*;q=0.8' } }
    const { headers } = await expectResponse(send('/users/ada.lovelace', page), 200, 'index.html')
    assert.match(headers.get('vary'), /Accept/)
    await expectResponse(send('/'), 200, 'index.html')
    await expectResponse(send('/site.css', page), 200, 'site.css')
    await expectResponse(send('/api/ping', page), 200, 'pong')
    await expectResponse(send('/old-chunk.js'), 404)
    await expectResponse(send('/.env', page), 404)
    await expectResponse(send('/lost/page', page), 404)
    for (const path of ['/private%2Fplan.txt', '/go/https%3A%2F%2Fa.test', '/find/a%0Ab']) {
      await expectResponse(send(path, page), 200, 'index.html')
      await expectResponse(send(path), 404)
    }
  },
)
