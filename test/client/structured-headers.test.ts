import assert from 'node:assert/strict'
import { test } from 'node:test'
import { controller, createApp, header } from 'springlet'
import { createClient } from 'springlet/client'
import * as z from 'zod'

async function echo(schema, value) {
  const app = createApp({ controllers: [controller().get('/', header('x-trip', schema), (trip) => ({ trip }))] })
  const api = createClient('http://app.test', { fetch: app.fetch })
  return (await api.get('/', { headers: { 'x-trip': value } })).data?.trip
}

const Stop = z.object({ town: z.string(), nights: z.int() })
const stops = [
  { town: 'Łódź', nights: 2 },
  { town: 'Paris, Texas', nights: 1 },
]

test('an object, or a list of them, goes in a header as JSON', async () => {
  assert.deepEqual(await echo(Stop, stops[0]), stops[0])
  assert.deepEqual(await echo(z.array(Stop), stops), stops)
})

test('an object with a text of its own goes as that text', async () => {
  assert.equal(await echo(z.string(), new URL('https://app.test/')), 'https://app.test/')
})
