import assert from 'node:assert/strict'
import { test } from 'node:test'
import { build } from 'esbuild'
import { controller, createApp, envelope, header, param, problem, query, reply } from 'springlet'
import { createClient } from 'springlet/client'
import { serve } from 'springlet/node'
import { PageError, page, paginate, paging } from 'springlet/paging'
import { apiVersions, atVersion, version } from 'springlet/versions'
import * as z from 'zod'

const pairs = paging({ defaultSize: 2 })
const slice = (all, it) => page(all.slice(it.offset, it.offset + it.size), it, all.length)
const routes = controller()
  .get(
    '/teams/:team',
    param('team'),
    header('x-key'),
    query('tag', z.array(z.string())),
    pairs,
    (team, key, tags, it) => slice([team, ...tags, key, tags.join()], it),
  )
  .get('/flaky', pairs, (it) => (it.page === 1 ? problem(503, 'Later') : slice([1, 2, 3, 4, 5], it)))
  .get('/linked', header('x-link', z.string().optional()), query('at', z.int().default(0)), (link, at) =>
    reply([at], link ? { headers: { link: at === 2 ? '<?>; rel=first' : link } } : {}),
  )

/** A client in memory, behind a proxy that takes `/edge` off the path. */
function connect(use = []) {
  const app = createApp({ controllers: [routes], use })
  const sent = []
  const fetch = async (url, init) => {
    sent.push(url)
    const response = await app.fetch(new Request(url.replace('/edge', ''), init))
    return Object.defineProperty(response, 'url', { value: url })
  }
  return { api: createClient('http://localhost/edge', { fetch }), sent }
}

async function drain(items) {
  const seen = []
  try {
    for await (const item of items) seen.push(item)
    return { seen }
  } catch (error) {
    return { seen, error }
  }
}

const team = { params: { team: 'é:1' }, query: { tag: ['a', 'b&c'] }, headers: { 'x-key': 'k' } }
const members = { seen: ['é:1', 'a', 'b&c', 'k', 'a,b&c'] }

test('every page is asked for with the same variables, filters and headers', async (t) => {
  const server = await serve(createApp({ controllers: [routes] }), { port: 0, hostname: '127.0.0.1', signals: [] })
  t.after(() => server.close())
  assert.deepEqual(await drain(paginate(createClient(server.url), '/teams/:team', team)), members)
  assert.deepEqual(await drain(paginate(connect().api, '/teams/:team', team)), members)
})

test('an envelope is taken off, and one that is left on is an error', async () => {
  const { api } = connect([envelope({ alwaysOk: true })])
  assert.deepEqual(await drain(paginate(api.withEnvelope(), '/teams/:team', team)), members)
  assert.equal((await drain(paginate(api.withEnvelope(), '/flaky'))).error.failure.status, 503)
  assert.match((await drain(paginate(api, '/flaky'))).error.message, /withEnvelope/)
})

test('a failure in the middle is thrown, after the items before it', async () => {
  const { seen, error } = await drain(paginate(connect().api, '/flaky'))
  assert.ok(error instanceof PageError)
  assert.deepEqual(
    [seen, error.failure.status, error.message],
    [[1, 2], 503, 'A page of /flaky failed with 503: Later'],
  )
})

test('leaving the loop, or aborting, fetches no more', async () => {
  const { api, sent } = connect()
  for await (const item of paginate(api, '/flaky')) if (item === 2) break
  const stop = new AbortController()
  await assert.rejects(
    async () => {
      for await (const _ of paginate(api, '/flaky', { signal: stop.signal })) stop.abort()
    },
    { name: 'AbortError' },
  )
  assert.equal(sent.length, 2)
})

const follow = async (link) => {
  const { api, sent } = connect()
  return { ...(await drain(paginate(api, '/linked', { headers: { 'x-link': link } }))), sent }
}

test('the next link is found among others', async () => {
  for (const link of [
    '</a,b>; rel="deprecation"; title="<?at=9>; rel=next, \\" x", <?at=2>; REL=Next',
    '<http://localhost/linked?at=2>; title="; rel=prev"; rel="last next"',
  ])
    assert.deepEqual((await follow(link)).seen, [0, 2])
})

test('a link to another origin or another list is an error, and is not followed', async () => {
  for (const start of [
    'http://other.example',
    '//other.example',
    'https://localhost',
    'http://localhost:81',
    '/other',
  ]) {
    const { seen, error, sent } = await follow(`<${start}/linked?at=2>; rel="next"`)
    assert.deepEqual([seen, sent.length], [[0], 1])
    assert.match(error.message, /leads away/)
  }
})

test('a loop, and links that are hidden, are errors', async () => {
  assert.match((await follow('<?at=1>; rel="next"')).error.message, /loop/)
  assert.match((await follow(undefined)).error.message, /exposedHeaders/)
})

test("a browser's bundle gets no server code with it", async () => {
  const stdin = { contents: "export { paginate } from './src/paging/index.ts'", resolveDir: '.' }
  const { metafile } = await build({ stdin, bundle: true, minify: true, format: 'esm', write: false, metafile: true })
  const [{ inputs }] = Object.values(metafile.outputs)
  assert.deepEqual(
    Object.keys(inputs).filter((path) => inputs[path].bytesInOutput),
    ['src/paging/links.ts', 'src/paging/paginate.ts'],
  )
})

test('a deprecated version is paged through, with its link beside those of the pages', async () => {
  for (const place of [{ header: 'x-version' }, { query: 'v' }]) {
    const app = createApp({
      controllers: [controller().get('/old', version('1'), pairs, (it) => slice([1, 2, 3], it))],
      use: [apiVersions({ ...place, deprecated: { 1: { date: '2024-01-01', link: '/why' } } })],
    })
    const fetch = (url, init) => app.fetch(new Request(url, init))
    const api = atVersion(createClient('http://localhost', { fetch }), '1', place)
    assert.deepEqual(await drain(paginate(api, '/old')), { seen: [1, 2, 3] })
    assert.match((await api.get('/old')).response.headers.get('link'), /rel="next".*<\/why>; rel="deprecation"/)
  }
})
