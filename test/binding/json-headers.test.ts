import assert from 'node:assert/strict'
import { test } from 'node:test'
import { controller, createApp, header } from 'springlet'
import * as z from 'zod'

async function bound(schema, text) {
  const app = createApp({ controllers: [controller().get('/', header('x-trip', schema), (trip) => trip)] })
  return (await app.fetch(new Request('http://app.test/', { headers: { 'x-trip': text } }))).json()
}

test('a header that holds a list of objects as JSON is not split at its commas', async () => {
  const stops = [
    { town: 'Ulm', nights: 2 },
    { town: 'Paris, Texas', nights: 1 },
  ]
  const Stops = z.array(z.object({ town: z.string(), nights: z.int() }))
  assert.deepEqual(await bound(Stops, JSON.stringify(stops)), stops)
})

test('a list of texts is split, whatever it starts with', async () => {
  assert.deepEqual(await bound(z.array(z.string()), '[::1], [::2]'), ['[::1]', '[::2]'])
})
