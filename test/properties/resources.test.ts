// Each place where a request's text picks a resource, as docs/routing.md lists them.
import assert from 'node:assert/strict'
import { test } from 'node:test'
import fc from 'fast-check'
import {
  controller,
  createApp,
  filter,
  forward,
  guard,
  href,
  interceptor,
  param,
  problem,
  query,
  redirect,
} from 'springlet'
import { locales } from 'springlet/locale'
import { resource, staticFiles } from 'springlet/static'
import { liquid, view } from 'springlet/views'
import { runs } from './settings.ts'
import { oddAs, sameAs } from './spellings.ts'

const guarded = [
  ['admin', 'users'],
  ['café', 'a+b'],
  ['pages', 'secret'],
]
const include = ['/admin/*', '/café/a+b', '/pages/secret']
const refuse = () => problem(401)
const locks = { interceptor: interceptor({ include, before: refuse }), filter: filter(refuse, { include }) }

/** As lax as a file system about slashes and dots. Whatever is guarded holds the word Secret. */
const sourceOf = (suffix) => ({
  find(name) {
    const found = decodeURIComponent(new URL(name.replace(/[%?# ]/g, encodeURIComponent), 'file:///').pathname)
    const page = found.replace(/\/+/g, '/').replace(suffix, '')
    if (guarded.some((segments) => page === `/${segments.join('/')}`)) return new Blob(['Secret'])
    return /^\/(index|pages\/(open|login))$/.test(page) ? new Blob(['Open']) : undefined
  },
})
const files = sourceOf('')
const templates = sourceOf(/(\.zh)?\.liquid$/)

function open(controllers, use = [], basePath = '') {
  const app = createApp({ basePath, controllers, use })
  return async (target) => {
    const response = await app.fetch(new Request(`http://app.test${basePath}${target}`))
    return { status: response.status, text: await response.text(), location: response.headers.get('location') }
  }
}

const ending = fc.constantFrom('', '', '.html', '.', '.x', '%2Ehtml', '.zh', '.zh.html', '.liquid', '.html/')
const near = fc.tuple(fc.oneof(sameAs(guarded), oddAs(guarded), oddAs(guarded)), ending).map((parts) => parts.join(''))

async function assertKept(send, toTarget = (text) => text) {
  const isRefused = async (text) => assert.equal((await send(toTarget(text))).status, 401)
  const isHidden = async (text) => {
    const answer = await send(toTarget(text))
    assert.ok(answer.status < 500 && answer.text !== 'Secret', JSON.stringify(answer))
  }
  assert.equal((await send(toTarget('/pages/open'))).text, 'Open')
  await fc.assert(fc.asyncProperty(sameAs(guarded), isRefused), runs(50))
  await fc.assert(fc.asyncProperty(near, isHidden), runs(300))
}

const pages = controller().get('/*', () => view())
const views = [liquid({ templates }), locales({ supported: ['en', 'zh'] })]

for (const [kind, lock] of Object.entries(locks)) {
  test(`no spelling takes a nameless view past its ${kind}`, () => assertKept(open([pages], [views, lock])))

  test(`no spelling takes a static file past its ${kind}`, () => assertKept(open([staticFiles('/', files)], [lock])))
}

test("no spelling takes a forward past its target's interceptor", () => {
  const forwarding = controller().get('/go', query('to'), (to) => forward(to))
  const send = open([forwarding, staticFiles('/', files)], [locks.interceptor], '/app')
  return assertKept(send, (to) => href('/go', {}, { to }))
})

test("a template's other paths yield to a guarded route, a guarded .html path and a guarded root", async () => {
  const named = controller().get('/pages/secret', guard(refuse), () => view())
  const lock = interceptor({ include: ['/', '/admin/users.html'], before: refuse })
  const send = open([pages, named], [views, lock], '/app')
  for (const path of ['/pages/secret.html', '/pages/secret.zh.x', '/index', '/index.html']) {
    assert.equal((await send(path)).status, 404, path)
  }
  for (const path of ['/admin/users', '/admin/users.x'])
    assert.equal((await send(path)).location, '/app/admin/users.html')
  assert.equal((await send('/pages/open.html')).text, 'Open')
})

test('a path that exclude spells out stays open, and one under a pattern does not open a template', async () => {
  const exclude = ['/pages/open', '/pages/login.html', '/pages/*.css']
  const send = open([pages], [views, interceptor({ include: '/pages/*', exclude, before: refuse })])
  for (const path of ['/pages/open', '/pages/login.html']) assert.equal((await send(path)).text, 'Open')
  assert.equal((await send('/pages/secret.css')).status, 404)
})

test("no spelling of a name takes a view or a resource out of its source's root", async () => {
  const asked = []
  const watched = { find: (name) => void asked.push(name) }
  const routes = controller()
    .get('/view', query('name'), (name) => view(name))
    .get('/file', query('name'), (name) => resource(watched, name))
  const app = createApp({ controllers: [routes], use: [liquid({ templates: watched })], onError() {} })
  const ask = async (path, text) => {
    await app.fetch(new Request(`http://app.test${href(path, {}, { name: text.slice(1) })}`))
  }
  await fc.assert(fc.asyncProperty(fc.constantFrom('/view', '/file'), near, ask), runs(300))
  assert.ok(asked.length > 10)
  for (const name of asked) assert.doesNotMatch(name, /(^|\/)(\.|\/)|\\/)
})

test('no spelling of a redirect leaves the site, whichever scheme the browser is on', async () => {
  const send = open([controller().get('/go', query('to'), (to) => redirect(to))])
  const start = fc.constantFrom(
    '',
    '/',
    '\\',
    ' ',
    '\t/',
    'http:',
    'https:',
    'HTTP:',
    'ht\ttp:',
    'http://app.test',
    'blob:http:/',
  )
  const host = [['other.test'], ['@other.test']]
  const target = fc.tuple(start, fc.oneof(sameAs(host), oddAs(host)), fc.nat(1)).map(([a, b, cut]) => a + b.slice(cut))
  const stays = async (to) => {
    const { status, location } = await send(href('/go', {}, { to }))
    if (status === 400) return
    for (const page of ['http://app.test/go', 'https://app.test/go'])
      assert.equal(new URL(location, page).host, 'app.test')
  }
  await fc.assert(fc.asyncProperty(target, stays), runs(500))
})

test('a value in href reaches its own variable, or is refused', async () => {
  const patterns = ['/one/:value/end', '/many/:value+']
  const send = open([controller().get(patterns, param('value'), (value) => ({ value }))])
  const arrives = async (pattern, text) => {
    // A path's last slash does not count.
    const value = `${text.slice(1)}x`
    let link = ''
    try {
      link = href(pattern, { value })
    } catch (error) {
      return assert.match(error.message, /cannot put/)
    }
    assert.deepEqual(JSON.parse((await send(link)).text), { value })
  }
  await fc.assert(fc.asyncProperty(fc.constantFrom(...patterns), near, arrives), runs(300))
})
