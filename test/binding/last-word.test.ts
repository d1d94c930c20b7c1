// What a schema accepts, the client can send and the route accepts, with an equal value.
import assert from 'node:assert/strict'
import { test } from 'node:test'
import fc from 'fast-check'
import { body, controller, cookie, createApp, env, field, form, header, param, query } from 'springlet'
import { createClient } from 'springlet/client'
import * as z from 'zod'
import { runs } from '../properties/settings.ts'
import { filledScalars, listOf, objects, scalars, unwatched, withValue } from './generated.ts'

const anything = fc.oneof(scalars, objects(2))
const flat = fc.oneof(
  filledScalars,
  filledScalars.map((item) => listOf(item, 1)),
)
const file = new File(['x'], 'x.txt')
const asText = (value) => (value instanceof Date ? value.toISOString() : `${value ?? ''}`)

// For each source: the schemas that it can carry, its resolver, and the client's call.
const sources = {
  'a JSON body': [anything, (schema) => body(z.object({ v: schema })), (v) => ({ json: { v } }), ({ v }) => v],
  'a query value': [anything, (schema) => query('v', schema), (v) => ({ query: { v } })],
  'a whole query': [objects(1), query, (value) => ({ query: value })],
  'a form': [objects(2), form, (value) => ({ form: value })],
  'a multipart field': [anything, (schema) => field('v', schema), (v) => ({ form: { v, file } })],
  'a path': [
    flat.filter(({ name }) => name !== 'list of preprocessed'),
    (schema) => param('v', schema),
    (v) => ({ params: { v } }),
  ],
  'a header': [flat, (schema) => header('v', schema), (v) => ({ headers: { v } })],
  'a cookie': [
    scalars,
    (schema) => cookie('v', schema),
    (v) => ({ headers: { cookie: `v=${encodeURIComponent(asText(v))}` } }),
  ],
}

for (const [source, [kinds, resolver, call, unwrap = (value) => value]] of Object.entries(sources)) {
  test(`the schema has the last word on ${source}`, () =>
    fc.assert(
      fc.asyncProperty(withValue(kinds), async ([kind, value]) => {
        const schema = kind.make(unwatched)
        const path = source === 'a path' ? '/:v' : '/'
        let received: unknown
        const routes = controller().post(path, resolver(schema), (given) => {
          received = unwrap(given)
        })
        const api = createClient('http://localhost', { fetch: createApp({ controllers: [routes] }).fetch })
        const { ok, problem } = await api.post(path, call(value))
        assert.ok(ok, problem?.detail)
        assert.deepEqual(received, schema.parse(value))
      }),
      runs(40),
    ))
}

test('the schema has the last word on the environment', () =>
  fc.assert(
    fc.asyncProperty(withValue(fc.oneof(scalars, flat)), async ([kind, value]) => {
      const schema = kind.make(unwatched)
      let received: unknown
      const routes = controller().get('/', env(z.object({ V: schema })), ({ V }) => {
        received = V
      })
      await createApp({ controllers: [routes] }).fetch(new Request('http://localhost/'), {
        V: [value].flat().map(asText).join(),
      })
      assert.deepEqual(received, schema.parse(value))
    }),
    runs(40),
  ))
