import assert from 'node:assert/strict'
import { test } from 'node:test'
import { controller, createApp, routeTable, without } from '../../src/index.ts'
import { directory } from '../../src/node/index.ts'
import { openApi } from '../../src/openapi/index.ts'
import { staticFiles } from '../../src/static/index.ts'
import { swaggerUi } from '../../src/swagger-ui/index.ts'
import { testClient } from '../../src/testing/index.ts'
import { apiVersions, unversioned, version } from '../../src/versions/index.ts'
import { errorView, functionViews, html } from '../../src/views/index.ts'

const header = 'API-Version'
const ok = () => 'ok'
const one = () => controller().get('/orders', version('1'), ok)
const start = (routes, ...use) => createApp({ controllers: [routes], use })

for (const [name, mistake, code, message] of [
  ['version() alone', () => start(one()), 'missing-add-on', /GET \/orders has version\('1'\).*Add apiVersions/],
  ['a number', () => version(1.2), 'bad-option', /as text, such as '1.2', not 1.2/],
  ['a word', () => version('latest'), 'bad-option', /not "latest"/],
  ['no options', () => apiVersions(), 'bad-option', /one of header, query, path, mediaType/],
  ['two places', () => apiVersions({ header, query: 'v' }), 'bad-option', /one of/],
  ['a misspelt option', () => apiVersions({ header, defaults: '1' }), 'bad-option', /no option "defaults"/],
  ['the index of a segment', () => apiVersions({ path: 0 }), 'bad-option', /name of a path variable/],
  ['a baseline as the default', () => apiVersions({ header, default: '1+' }), 'bad-option', /default/],
  ['required with a default', () => apiVersions({ header, default: '1', required: true }), 'bad-option', /both/],
  ['a list of deprecations', () => apiVersions({ header, deprecated: ['1'] }), 'bad-option', /by version/],
  ...[
    [{}, /needs a date/],
    [{ date: 'soon' }, /not soon/],
    [{ date: '2026-01-01T10:00' }, /takes a Date/],
    [{ sunset: '2026-06-31' }, /takes a Date/],
    [{ date: '2026-02-01', sunset: '2026-01-01' }, /sunset before/],
    [{ date: '2026-02-01', link: '/a b>' }, /percent-encoded/],
  ].map(([given, message]) => [
    `the deprecation ${JSON.stringify(given)}`,
    () => apiVersions({ header, deprecated: { 1: given } }),
    'bad-option',
    message,
  ]),
  [
    'deprecating an unknown version',
    () => start(one(), apiVersions({ header, deprecated: { 3: { date: '2026-01-01' } } })),
    'bad-option',
    /deprecates 3/,
  ],
  ['no version at all', () => start(controller().get('/', ok), apiVersions({ header })), 'bad-option', /no version/],
  ['apiVersions() twice', () => start(one(), apiVersions({ header }), apiVersions({ header })), 'bad-part', /twice/],
  ['a path with no variable', () => start(one(), apiVersions({ path: 'v' })), 'unknown-variable', /no variable :v/],
  [
    'one version in two spellings',
    () => start(one().get('/orders', version('1.0+'), ok), apiVersions({ header })),
    'duplicate-route',
    /GET \/orders/,
  ],
]) {
  test(`${name} fails at start-up`, () => assert.throws(mistake, { code, message }))
}

test('the route table shows the nearest version', () => {
  const versions = apiVersions({ header })
  const routes = controller()
    .get('/any', ok)
    .get('/off', without(versions), ok)
    .mount(controller().use(version('1+')).get('/a', ok).get('/b', version('2'), ok).get('/c', unversioned(), ok))
  const notes = routeTable(start(routes, versions)).map(({ notes }) => notes.version)
  assert.deepEqual(notes, ['any', undefined, '1+', '2', undefined])
})

test('two apps that share apiVersions() each have their own versions', async () => {
  const versions = apiVersions({ header })
  const [first, second] = [one(), controller().get('/orders', version('2'), ok)].map((each) => start(each, versions))
  await testClient(first)
    .get('/orders', { headers: { [header]: '2' } })
    .expect(400)
  await testClient(second)
    .get('/orders', { headers: { [header]: '2' } })
    .expect(200)
})

test('the document, its viewer, static files and error views need no version', async () => {
  const files = staticFiles('/', directory(import.meta.dirname))
  const client = testClient(
    createApp({
      controllers: [one(), openApi(), swaggerUi(), files],
      use: [
        apiVersions({ header }),
        functionViews({ error: ({ detail }) => html`<p>${detail}</p>` }),
        errorView('error'),
      ],
    }),
  )
  for (const path of ['/openapi.json', '/docs', '/docs/page.js', '/docs/assets/swagger-ui.css', '/wiring.test.ts']) {
    await client.get(path).expect(200)
  }
  const page = await client.get('/orders', { headers: { accept: 'text/html' } }).expect(400)
  assert.match(page.headers.get('content-type'), /html/)
  assert.match(page.text, /An API version is required/)
})
