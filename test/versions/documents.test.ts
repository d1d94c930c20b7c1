import assert from 'node:assert/strict'
import { test } from 'node:test'
import { createApp } from '../../src/index.ts'
import { openApi, openApiDocument } from '../../src/openapi/index.ts'
import { swaggerUi } from '../../src/swagger-ui/index.ts'
import { testClient } from '../../src/testing/index.ts'
import { ordersApp, places } from './orders.ts'

const [inHeader, inQuery, inPath, inMediaType] = places
const operationsOf = ({ paths }) =>
  Object.entries(paths).flatMap(([path, item]) => Object.keys(item).map((method) => `${method} ${path}`))
const membersOf = ({ responses }) => Object.keys(responses[200].content['application/json'].schema.properties)

test('each version has a document of the routes that answer it', () => {
  const [one, two, three] = ['1.0', '2', 'v3'].map((version) => openApiDocument(ordersApp(inHeader), { version }))
  assert.deepEqual(operationsOf(one), ['get /orders', 'get /orders/{id}', 'get /ping'])
  assert.deepEqual(operationsOf(two), ['get /orders', 'post /orders', 'get /orders/{key}', 'get /ping'])
  assert.deepEqual(operationsOf(three), ['get /orders', 'get /orders/{key}', 'get /ping'])
  assert.deepEqual(membersOf(one.paths['/orders/{id}'].get), ['id'])
  assert.deepEqual(membersOf(three.paths['/orders/{key}'].get), ['key'])
  assert.deepEqual([one.info.version, three.info.version], ['1', '3'])
  assert.equal(one.paths['/ping'].get.parameters, undefined)
})

test('a document says where its version goes', () => {
  const listing = (place, options) => Object.values(openApiDocument(ordersApp(place, options)).paths)[0].get
  const asked = (...args) => listing(...args).parameters.map((it) => [it.in, it.name, it.required, it.schema])
  const only = (name) => ({ type: 'string', enum: [name], default: name })
  assert.deepEqual(asked(inHeader), [['header', 'API-Version', true, only('3')]])
  assert.deepEqual(asked(inQuery, { default: '2' }), [['query', 'v', false, only('2')]])
  assert.deepEqual(asked(inPath), [['path', 'version', true, { type: 'string', const: '3' }]])
  assert.deepEqual(Object.keys(listing(inMediaType).responses[200].content), ['application/json;version=3'])
})

test("a deprecated version's operations say so, and name their headers", () => {
  const app = ordersApp(inHeader, { deprecated: { 1: { date: '2026-01-01', sunset: '2027-01-01' } } })
  const [old, current] = ['1', '2'].map((version) => openApiDocument(app, { version }).paths['/orders'].get)
  assert.deepEqual([old.deprecated, current.deprecated], [true, undefined])
  assert.deepEqual(Object.keys(old.responses[200].headers), ['Deprecation', 'Sunset'])
})

test('a version that the app lacks is refused', () => {
  assert.throws(() => openApiDocument(ordersApp(inHeader), { version: '4' }), /no version "4".*has 1, 2, 3/)
  assert.throws(() => openApiDocument(createApp({ controllers: [openApi()] }), { version: '1' }), /no apiVersions/)
})

test('openApi() serves each document, and the viewer links to each', async () => {
  const app = ordersApp(inHeader, { default: '2' }, swaggerUi())
  const client = testClient(app)
  await client.get('/openapi.json?version=v1').expect(200, openApiDocument(app, { version: '1' }))
  await client.get('/openapi.json').expect(200, openApiDocument(app, { version: '2' }))
  assert.match((await client.get('/openapi.json?version=4').expect(404)).body.detail, /1, 2, 3/)
  const { text } = await client.get('/docs?version=1.0')
  assert.match(text, /data-document="\.\/openapi\.json\?version=1"/)
  assert.match(text, /version=1" aria-current="page">1<.*version=2">2<.*version=3">3</)
  assert.doesNotMatch((await client.get('/docs?version="><b>')).text, /<b>/)
})
