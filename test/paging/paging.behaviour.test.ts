import assert from 'node:assert/strict'
import { controller, envelope, filter, forward, returns } from 'springlet'
import { csv } from 'springlet/converters'
import { trustProxies } from 'springlet/filters'
import { cursorPaging, page, paging } from 'springlet/paging'
import * as z from 'zod'
import { behaviour } from '../support/behaviour.ts'

const docs = ['é', '日本', 'c', 'd', 'e'].map((name, id) => ({ id, name, secret: 'x' }))
const Docs = z.array(z.object({ id: z.int() }))
const byNumber = paging({ sort: ['name', 'id'], defaultSize: 2, maxSize: 4 })
const byCursor = cursorPaging({ sort: { name: z.string(), id: z.int() }, unique: 'id', defaultSize: 2 })
const list = (it, options) => page(docs.slice(it.offset, it.offset + it.size), it, docs.length, options)
const feed = (it) => page(docs.slice((it.after?.id ?? -1) + 1).slice(0, it.limit), it)

const routes = () =>
  controller()
    .get('/asked', byNumber, ({ url, ...asked }) => asked)
    .get('/teams/:team/docs', returns(Docs), byNumber, list)
    .get('/feed', returns(Docs), byCursor, feed)
    .get('/none', byNumber, (it) => page([], it, 0n))
    .get('/mine', () => forward('/teams/3/docs?key=private'))
    .get('/old', byNumber, (it) => list(it, { headers: { Link: '</why>; rel="deprecation"', etag: '"1"' } }))
const app = () => ({ controllers: [routes()] })

const linksOf = ({ headers }) =>
  Object.fromEntries(Array.from(headers.get('link').matchAll(/<(.*?)>; rel="(\w+)"/g), ([, to, rel]) => [rel, to]))

async function expectRefusal(response, path, message = /./) {
  const { errors } = await response.json()
  assert.deepEqual([response.status, errors.map((each) => each.path.replace(/\[.*/, ''))], [400, [path]])
  assert.match(errors[0].message, message)
}

behaviour('page, size and sort are read as Spring Data reads them', app, async ({ send }) => {
  const asked = async (search) => (await send(`/asked?${search}`)).json()
  const order = async (search) => (await asked(search)).sort.map(({ key, direction }) => `${key} ${direction}`)
  assert.deepEqual(await asked(''), { page: 0, size: 2, offset: 0, sort: [] })
  assert.deepEqual(await asked('page=&size=&sort='), { page: 0, size: 2, offset: 0, sort: [] })
  assert.deepEqual(await asked('page=3&size=1000'), { page: 3, size: 4, offset: 12, sort: [] })
  assert.deepEqual(await order('sort=name,DESC&sort=id'), ['name desc', 'id asc'])
  assert.deepEqual(await order('sort=id,name,desc'), ['id desc', 'name desc'])
  assert.deepEqual(await order('sort=id&sort=id,desc'), ['id asc'])
})

behaviour('a bad size, page or sort is a 400 that names the parameter', app, async ({ send }) => {
  for (const size of ['0', '-1', 'x', '1.5']) await expectRefusal(await send(`/asked?size=${size}`), 'size')
  for (const number of ['-1', 'x']) await expectRefusal(await send(`/asked?page=${number}`), 'page')
  for (const sort of ['secret', 'name,up', 'desc', 'name%3Bdrop', 'constructor', 'name%0A', 'NAME'])
    await expectRefusal(await send(`/asked?sort=${sort}`), 'sort', /one of name, id/)
  assert.equal((await (await send('/asked?page=x&size=0&sort=y')).json()).errors.length, 3)
})

behaviour('an offset past 2^53 is a 400', app, async ({ send }) => {
  for (const number of [2 ** 51, 2 ** 53, '1e30'])
    await expectRefusal(await send(`/asked?size=4&page=${number}`), 'page')
  assert.equal((await (await send(`/asked?size=4&page=${2 ** 51 - 2}`)).json()).offset, 2 ** 53 - 8)
})

behaviour('links keep the path and the other parameters', app, async ({ send }) => {
  const to = (number) => `/teams/3/docs?tag=a&tag=b&page=${number}&size=2`
  const first = await send('/teams/3/docs?tag=a&tag=b')
  assert.deepEqual(linksOf(first), { first: to(0), next: to(1), last: to(2) })
  assert.deepEqual([await first.json(), first.headers.get('x-total-count')], [[{ id: 0 }, { id: 1 }], '5'])
  assert.deepEqual(linksOf(await send(to(1))), { first: to(0), prev: to(0), next: to(2), last: to(2) })
  assert.deepEqual(linksOf(await send(to(2))), { first: to(0), prev: to(1), last: to(2) })
  assert.deepEqual(linksOf(await send(to(9))), { first: to(0), prev: to(2), last: to(2) })
  assert.deepEqual(linksOf(await send('/none')), { first: '/none?page=0&size=2', last: '/none?page=0&size=2' })
  const odd = linksOf(await send('/teams/%E6%97%A5%3E/docs?q=%3E%2C%0A%C3%A9'))
  assert.equal(odd.next, '/teams/%E6%97%A5%3E/docs?q=%3E%2C%0A%C3%A9&page=1&size=2')
})

behaviour(
  'links are those of what the client asked for, under a base path, after a forward and behind a proxy',
  () => ({ ...app(), basePath: '/api', use: [trustProxies(1, { host: true })] }),
  async ({ send }) => {
    const headers = { 'x-forwarded-for': '192.0.2.1', 'x-forwarded-proto': 'https', 'x-forwarded-host': 'example.com' }
    const { next } = linksOf(await send('/api/mine?tag=a', { headers }))
    assert.equal(next, '/api/mine?tag=a&page=1&size=2')
    assert.deepEqual(await (await send(next)).json(), [{ id: 2 }, { id: 3 }])
  },
)

const licensed = filter({
  before: (exchange) =>
    exchange.beforeSend(({ headers }) => {
      headers.link = [headers.link, '</terms>; rel="license"'].flat()
    }),
})

behaviour(
  'links add to other links',
  () => ({ ...app(), use: [licensed] }),
  async ({ send }) => {
    const response = await send('/old')
    assert.deepEqual(Object.keys(linksOf(response)), ['first', 'next', 'last', 'deprecation', 'license'])
    assert.equal(response.headers.get('etag'), '"1"')
  },
)

behaviour('a cursor leads on, and a broken one or one from another sort is a 400', app, async ({ send }) => {
  const { next, first } = linksOf(await send('/feed?sort=name'))
  const second = await send(next)
  assert.deepEqual([await second.json(), linksOf(second).first], [[{ id: 2 }, { id: 3 }], first])
  assert.deepEqual(linksOf(await send(linksOf(second).next)), { first })

  const cursor = new URLSearchParams(next.split('?')[1]).get('cursor')
  for (const sort of ['', 'id', 'name,desc'])
    await expectRefusal(await send(`/feed?sort=${sort}&cursor=${cursor}`), 'cursor', /another sort/)
  const made = (json) => `1.${btoa(json).replaceAll('=', '')}`
  const withId = (id) => made(`[["name","asc","a"],["id","asc",${id}]]`)
  assert.equal((await send(`/feed?sort=name&cursor=${withId(1)}`)).status, 200)
  const wrong = ['"1"', 'null', '{}', '1e999', '["bigint","x"]', '["date","x"]'].map(withId)
  for (const broken of ['x', '1.', cursor.slice(0, -3), cursor.replace('1.', '2.'), made('{}'), made('[1]'), ...wrong])
    await expectRefusal(await send(`/feed?sort=name&cursor=${broken}`), 'cursor', /Expected a cursor/)
})

for (const path of ['/teams/3/docs', '/feed']) {
  behaviour(
    `${path} is stripped and linked in an envelope`,
    () => ({ ...app(), use: [envelope()] }),
    async ({ send }) => {
      const response = await send(path)
      assert.deepEqual(await response.json(), { code: 0, message: 'ok', data: [{ id: 0 }, { id: 1 }] })
      assert.deepEqual((await (await send(linksOf(response).next)).json()).data, [{ id: 2 }, { id: 3 }])
    },
  )

  behaviour(
    `${path} is stripped and linked as CSV`,
    () => ({ ...app(), use: [csv()] }),
    async ({ send }) => {
      const headers = { accept: 'text/csv' }
      const response = await send(linksOf(await send(path, { headers })).next, { headers })
      assert.deepEqual((await response.text()).trim().split('\r\n'), ['id', '2', '3'])
    },
  )
}
