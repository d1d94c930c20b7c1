import assert from 'node:assert/strict'
import { test } from 'node:test'
import { createClient } from '../../src/client/index.ts'
import { ordersApp, places } from './orders.ts'

for (const place of places) {
  test(`the client sends its version by ${Object.keys(place)}`, async () => {
    const api = createClient('http://localhost', { fetch: ordersApp(place).fetch })
    const base = place.path ? '/:version/orders' : '/orders'
    const one = api.withVersion('1', place).withHeaders({ 'x-team': 'a' }).withEnvelope()
    const two = one.withVersion('2', place)
    assert.deepEqual((await one.get(`${base}/:id`, { params: { id: 7 } })).data, { id: 7 })
    assert.deepEqual((await two.get(`${base}/:key`, { params: { key: 7 }, query: { a: 1 } })).data, { key: '7' })
    assert.deepEqual((await two.post(base, { json: { item: 'tea' } })).data, { item: 'tea' })
    assert.equal(await (await two.get(base, { read: (response) => response.text() })).data, '[1]')
  })
}

test('the client asks for the place of its version', () => {
  assert.throws(() => createClient('').withVersion('1'), /Say where the app reads it/)
})
