import assert from 'node:assert/strict'
import { test } from 'node:test'
import { Validator } from '@seriousme/openapi-schema-validator'
import { controller, createApp, envelope, returns } from 'springlet'
import { openApiDocument } from 'springlet/openapi'
import { cursorPaging, page, paging } from 'springlet/paging'
import { checkRoutes, testClient } from 'springlet/testing'
import * as z from 'zod'

const byNumber = paging({ sort: ['name'], unique: 'id', defaultSort: 'name,desc', maxSize: 10 })
const byCursor = cursorPaging({ sort: { id: z.int() }, unique: 'id' })
const rows = [{ id: 1 }, { id: 2 }, { id: 3 }]
const list = (it) => page(rows.slice(it.offset, it.offset + it.size), it, rows.length)
const feed = (it) => page(rows.filter(({ id }) => id > (it.after?.id ?? 0)).slice(0, it.limit), it)
const Rows = z.array(z.object({ id: z.int() }))
const routes = controller()
  .get('/list', returns(Rows), byNumber, list)
  .get('/unsorted', returns(Rows), paging(), list)
  .get('/feed', returns(Rows), byCursor, feed)

test('a unit test makes a paging value and compares a page', () => {
  const second = byNumber.of({ page: 1, size: 2 })
  const sort = ['name', 'id'].map((key) => ({ key, direction: 'desc' }))
  assert.deepEqual(second, { page: 1, size: 2, offset: 2, sort, url: '/' })
  assert.deepEqual(list(second), page([{ id: 3 }], second, 3))
  assert.notDeepEqual(list(second), page([{ id: 3 }], second, 4))
  const rest = byCursor.of({ size: 1, after: { id: 1 } })
  assert.deepEqual(feed(rest), page([{ id: 2 }, { id: 3 }], rest))
  assert.notDeepEqual(feed(rest), page([{ id: 2 }], rest))
})

test('a cursor of format 1 keeps dates and bigints', async () => {
  const row = { at: new Date(5), done: true, id: 2n ** 60n + 1n }
  const resolver = cursorPaging({ sort: { at: z.date(), done: z.boolean(), id: z.bigint() }, unique: 'id' })
  const seen = []
  const handler = (it) => {
    seen.push(it.after)
    return page([row, { ...row, id: 0n }], it)
  }
  const app = createApp({ controllers: [controller().get('/', returns(z.array(z.object({}))), resolver, handler)] })
  const json =
    '[["at","asc",["date","1970-01-01T00:00:00.005Z"]],["done","asc",true],["id","asc",["bigint","1152921504606846977"]]]'
  const cursor = `1.${Buffer.from(json).toString('base64url')}`
  const response = await testClient(app).get(`/?size=1&sort=at,done&cursor=${cursor}`).expect(200)
  assert.deepEqual(seen, [row])
  assert.ok(response.headers.get('link').endsWith(`cursor=${cursor}>; rel="next"`))
})

test('a path with two slashes in front does not become a host', () => {
  const [, target] = /<(.*?)>/.exec(page([], byNumber.of({ url: '//other.example/x' }), 0).headers.link)
  assert.equal(new URL(target, 'https://example.com').href, 'https://example.com//other.example/x?page=0&size=10')
})

for (const [mistake, message] of [
  [() => paging({ maxsize: 5 }), /no option "maxsize"/],
  [() => paging({ maxSize: 0 }), /maxSize cannot be 0/],
  [() => paging({ maxSize: 5, defaultSize: 6 }), /defaultSize cannot be 6/],
  [() => paging({ sort: 'name' }), /as a list/],
  [() => paging({ sort: ['name; --'] }), /plain name/],
  [() => paging({ sort: ['name'], defaultSort: 'age' }), /defaultSort .* one of name/],
  [() => cursorPaging({ sort: ['id'], unique: 'id' }), /a schema for each sort key/],
  [() => cursorPaging({ sort: { name: z.string() } }), /the one that is unique/],
  [() => byNumber.of({ page: -1 }), /page cannot be -1/],
  [() => page(Promise.resolve([]), byNumber.of(), 0), /Await/],
  [() => page([], byNumber, 0), /gave the handler/],
  [() => page([], byNumber.of()), /number of all items, not undefined/],
  [() => page(rows, byNumber.of({ size: 2 }), 3), /3 items for a page of 2/],
  [() => page(rows, byCursor.of(), 3), /no total/],
  [() => page([{ id: null }], byCursor.of()), /"id" is null/],
  [() => page([{ id: 1 }, { id: 1 }], byCursor.of({ size: 1 })), /two rows with one "id"/],
]) {
  test(`a mistake is explained: ${message.source}`, () => assert.throws(mistake, { name: 'UsageError', message }))
}

test('the document has the parameters, the body and the headers', async () => {
  const document = openApiDocument(createApp({ controllers: [routes] }))
  assert.deepEqual(await new Validator().validate(structuredClone(document)), { valid: true })
  for (const [path, position, headers] of [
    ['/list', 'page', ['Link', 'X-Total-Count']],
    ['/feed', 'cursor', ['Link']],
  ]) {
    const { parameters, responses } = document.paths[path].get
    assert.deepEqual(
      parameters.map(({ name, required }) => [name, required]),
      [position, 'size', 'sort'].map((name) => [name, false]),
    )
    assert.deepEqual(Object.keys(responses[200].headers), headers)
    assert.deepEqual(responses[200].content['application/json'].schema.items.required, ['id'])
    assert.ok(responses[400])
  }
})

test('checkRoutes finds nothing wrong with paged routes', async () => {
  for (const seed of [1, 2, 3]) {
    const app = createApp({ controllers: [routes], use: seed === 3 ? [envelope()] : [] })
    assert.equal((await checkRoutes(app, { seed })).length, 3)
  }
})
