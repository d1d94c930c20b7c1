import assert from 'node:assert/strict'
import { once } from 'node:events'
import { createServer } from 'node:http'
import { after, test } from 'node:test'
import { brotliCompressSync, deflateRawSync, deflateSync, gzipSync } from 'node:zlib'
import { controller, param } from 'springlet'
import { request } from 'undici'
import { gate, served, until } from '../support/wire.ts'

const page = JSON.stringify({ words: 'plain '.repeat(30) })
// A frame with one raw block (RFC 8878), as Node 20 has no encoder.
const zstd = Buffer.from([
  0x28,
  0xb5,
  0x2f,
  0xfd,
  0x20,
  page.length,
  ...[1 | (page.length << 3), page.length >> 5, 0],
  ...Buffer.from(page),
])
const coded = { gzip: gzipSync(page), br: brotliCompressSync(page), deflate: deflateSync(page), zstd }
const headersFor = (coding) => ({ 'content-encoding': coding, 'content-length': `${coded[coding].length}` })

const upstream = createServer(({ url }, response) =>
  response.writeHead(200, headersFor(url.slice(1))).end(coded[url.slice(1)]),
)
await once(upstream.listen(0, '127.0.0.1'), 'listening')
after(() => upstream.close().closeAllConnections())
const fetched = (coding) => fetch(`http://127.0.0.1:${upstream.address().port}/${coding}`)

const routes = controller()
  .get('/fetched/:coding', param('coding'), fetched)
  .get('/copied/:coding', param('coding'), (coding) => fetched(coding).then((it) => new Response(it.body, it)))
  // What a `fetch` that knows the coding gives.
  .get('/decoded/:coding', param('coding'), (coding) => new Response(page, { headers: headersFor(coding) }))
  .get('/own/:coding', param('coding'), (coding) => new Response(coded[coding], { headers: headersFor(coding) }))
  .get('/raw', () => new Response(deflateRawSync(page), { headers: { 'content-encoding': 'deflate' } }))
  .get('/part', () => new Response(coded.gzip.subarray(4), { status: 206, headers: { 'content-encoding': 'gzip' } }))

/** The coding that a body is in. It fails unless the headers say just that. */
function codingOf(headers, bytes) {
  const coding = headers['content-encoding']
  assert.deepEqual(Buffer.from(bytes), coding ? coded[coding] : Buffer.from(page))
  assert.equal(Number(headers['content-length'] ?? bytes.byteLength), bytes.byteLength)
  return coding
}

test("a Response's Content-Encoding stays only if its bytes are in that coding", async (t) => {
  const server = await served(t, () => ({ controllers: [routes] }))
  const onNode = (path) =>
    request(server.url + path).then(async (it) => codingOf(it.headers, await it.body.arrayBuffer()))
  const byFetch = (path) =>
    server.app
      .fetch(server.url + path)
      .then(async (it) => codingOf(Object.fromEntries(it.headers), await it.arrayBuffer()))
  for (const [ask, codings] of [
    [onNode, Object.keys(coded)],
    [byFetch, ['gzip', 'zstd']],
  ]) {
    for (const coding of codings) {
      await ask(`/fetched/${coding}`)
      await ask(`/copied/${coding}`)
      assert.deepEqual([await ask(`/decoded/${coding}`), await ask(`/own/${coding}`)], [undefined, coding])
    }
  }
  for (const path of ['/raw', '/part']) {
    const { headers, body } = await request(server.url + path)
    await body.dump()
    assert.ok(headers['content-encoding'], path)
  }
  assert.deepEqual(server.errors, [])
})

test('a client that leaves before the first bytes cancels the body', async (t) => {
  const asked = gate()
  let cancelled = false
  const body = new ReadableStream({ pull: asked.open, cancel: () => (cancelled = true) }, { highWaterMark: 0 })
  const slow = controller().get('/', () => new Response(body, { headers: { 'content-encoding': 'gzip' } }))
  const server = await served(t, () => ({ controllers: [slow] }))
  const wire = await server.dial()
  await wire.write('GET / HTTP/1.1\r\nHost: localhost\r\n\r\n')
  await asked.opened
  wire.socket.destroy()
  await until(() => cancelled)
})
