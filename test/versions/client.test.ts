import assert from 'node:assert/strict'
import { test } from 'node:test'
import { gzipSync } from 'node:zlib'
import { build } from 'esbuild'
import { createClient } from '../../src/client/index.ts'
import { atVersion } from '../../src/versions/index.ts'
import { ordersApp, places } from './orders.ts'

for (const place of places) {
  test(`the client sends its version by ${Object.keys(place)}`, async () => {
    const api = createClient('http://localhost', { fetch: ordersApp(place).fetch })
    const base = place.path ? '/:version/orders' : '/orders'
    const one = atVersion(api, '1', place).withHeaders({ 'x-team': 'a' }).withEnvelope()
    const two = atVersion(one, '2', place)
    assert.deepEqual((await one.get(`${base}/:id`, { params: { id: 7 } })).data, { id: 7 })
    assert.deepEqual((await two.get(`${base}/:key`, { params: { key: 7 }, query: { a: 1 } })).data, { key: '7' })
    assert.deepEqual((await two.post(base, { json: { item: 'tea' } })).data, { item: 'tea' })
    assert.equal((await two.get(base, { read: (response) => response.text() })).data, '[1]')
  })
}

test('the client asks for the place of its version', () => {
  assert.throws(() => atVersion(createClient(''), '1'), /atVersion\(\) takes one of header/)
})

test("atVersion brings none of the server's code to a page", async () => {
  const contents = "export { atVersion } from './src/versions/index.ts'"
  const options = { stdin: { contents, resolveDir: '.' }, bundle: true, minify: true, format: 'esm', write: false }
  const [{ text }] = (await build(options)).outputFiles
  assert.ok(gzipSync(text).length < 1500, `${gzipSync(text).length} bytes`)
})
