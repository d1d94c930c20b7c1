import assert from 'node:assert/strict'
import { after, before, test } from 'node:test'
import { expectResponse } from '../support/expect.ts'
import { startWrangler } from '../support/runtimes.ts'

let server = null
before(async () => {
  server = await startWrangler('test/static/worker')
})
after(() => server?.stop())
const get = (path, headers) => fetch(server.origin + path, { headers, redirect: 'manual' })

test("a Worker's templates render, and their sources are not served", async () => {
  await expectResponse(get('/page/asset'), 200, 'Asset asset')
  for (const path of ['/views/asset.liquid', '/static/views/asset%2Eliquid', '/views/asset.liquid/']) {
    await expectResponse(get(path), 404)
  }
})

test('_headers applies, on a 304 too, and the cacheControl option wins over it', async () => {
  const { headers } = await expectResponse(get('/hashed.txt'), 200, 'hashed')
  const again = await expectResponse(get('/hashed.txt', { 'if-none-match': headers.get('etag') }), 304)
  assert.equal(headers.get('x-frame-options'), 'DENY')
  for (const each of [headers, again.headers])
    assert.equal(each.get('cache-control'), 'public, max-age=31536000, immutable')
  assert.equal((await expectResponse(get('/plain.txt'), 200)).headers.get('cache-control'), 'no-cache')
  assert.equal((await expectResponse(get('/static/hashed.txt'), 200)).headers.get('cache-control'), 'no-store')
})

test('_redirects applies, below the path that the files are served at', async () => {
  for (const [path, status, location] of [
    ['/old?a=1', 301, '/new?a=1'],
    ['/old.html', 307, '/new'],
    ['/folder/', 302, '/docs/'],
    ['/static/old', 301, '/static/new'],
    ['/static/away', 308, 'https://other.test/'],
    ['/docs', 302, '/docs/'],
  ]) {
    assert.equal((await expectResponse(get(path), status)).headers.get('location'), location)
  }
  await expectResponse(get('/docs/'), 200, /Docs/)
  await expectResponse(get('/_redirects'), 404)
})
