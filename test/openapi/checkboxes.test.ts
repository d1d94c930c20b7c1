import assert from 'node:assert/strict'
import { test } from 'node:test'
import { controller, createApp, form, query } from 'springlet'
import { openApiDocument } from 'springlet/openapi'
import * as z from 'zod'

const Search = z.object({
  name: z.string(),
  vaccinated: z.boolean(),
  kinds: z.array(z.enum(['cat', 'dog'])),
  towns: z.array(z.string()).min(1),
  owners: z.array(z.object({ id: z.int() })),
})

const operationOf = (input) =>
  openApiDocument(createApp({ controllers: [controller().post('/', input, () => 'ok')] })).paths['/'].post

const requiredOf = (input) => operationOf(input).parameters.flatMap(({ name, required }) => (required ? name : []))

test('a query with checkboxes does not require what an unticked box leaves out', () => {
  assert.deepEqual(requiredOf(query(Search, { checkboxes: true })), ['name', 'towns', 'owners'])
  assert.deepEqual(requiredOf(query('vaccinated', z.boolean(), { checkboxes: true })), [])
  assert.deepEqual(requiredOf(query(Search)), Object.keys(Search.shape))
})

test('nor does a form', () => {
  const { schema } = operationOf(form(Search)).requestBody.content['multipart/form-data']
  assert.deepEqual(schema.required, ['name', 'towns', 'owners'])
})
