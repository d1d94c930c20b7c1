import assert from 'node:assert/strict'
import { test } from 'node:test'
import fc from 'fast-check'
import { controller, createApp, exchange, form, query } from 'springlet'
import { methodOverride } from 'springlet/filters'
import { html } from 'springlet/views'
import * as z from 'zod'
import { failedPrecondition, parseHttpDate } from '../../src/http/conditional.ts'
import { carrierOf } from '../../src/versions/place.ts'
import { negotiate } from '../../src/websocket/handshake.ts'
import { answerOf, appFor } from '../properties/patterns.ts'
import { runs } from '../properties/settings.ts'
import { targets } from './targets.ts'

for (const [name, property] of Object.entries(targets))
  test(`the ${name} parser agrees with its reference`, () => fc.assert(property, runs(100)))

test('a literal after a capture does not match half of a percent-escape', async () => {
  assert.equal(await answerOf(appFor([['*0']]), ['a ']), 404)
  assert.equal(await answerOf(appFor([[':v0+0']]), ['a ']), 404)
  assert.deepEqual((await answerOf(appFor([[':v0+0']]), ['a 0'])).variables, { v0: 'a ' })
})

test('a wildcard that is part of a segment needs the slash before it', async () => {
  const app = appFor([[':v0', '*.js']])
  assert.equal(await answerOf(app, ['app.js']), 404)
  assert.deepEqual((await answerOf(app, ['lib', 'app.js'])).variables, { v0: 'lib' })
})

test('an empty weak tag does not match a resource that has no ETag', () => {
  const request = { method: 'GET', header: (name) => (name === 'if-none-match' ? 'W/' : undefined) }
  assert.equal(failedPrecondition(request, { lastModified: new Date(0).toUTCString() }), undefined)
})

test('a time with no full date is not an HTTP date', () => {
  assert.equal(parseHttpDate('Thu, 5 00:00:00 GMT'), NaN)
})

const echo = (input, path, init) =>
  createApp({ controllers: [controller().all('/', input, (value) => ({ value }))] }).fetch(
    new Request(`http://localhost${path}`, init),
  )

test('a recursive union binds a deep query, and a lone value', async () => {
  const Nested = z.union([
    z.int(),
    z.object({
      get a() {
        return Nested
      },
    }),
  ])
  assert.equal((await echo(query('a', Nested), `/?a${'.a'.repeat(50)}=1`)).status, 200)
  assert.equal((await echo(query(z.json()), '/')).status, 200)
})

test('a file named __proto__ does not become the prototype of an intersection', async () => {
  const body = new FormData()
  body.append('__proto__', new File(['a'], 'a.txt'))
  const both = z.intersection(z.object({ name: z.string().optional() }), z.looseObject({}))
  assert.deepEqual(await (await echo(form(both), '/', { method: 'POST', body })).json(), { value: {} })
})

test('a quote in a regular expression opens no string, at the start of a script, or after a comment or an operator', () => {
  assert.equal(`${html`<script>/'/.test("${'"'}")</script>`}`, `<script>/'/.test("\\u0022")</script>`)
  assert.equal(`${html`<script>a(/**/ /'/, "${'"'}")</script>`}`, `<script>a(/**/ /'/, "\\u0022")</script>`)
  assert.equal(`${html`<script>1 + /'/, "${'"'}"</script>`}`, `<script>1 + /'/, "\\u0022"</script>`)
  assert.equal(`${html`<a onclick="/'/.test('${"'"}')">`}`, `<a onclick="/'/.test('\\u0027')">`)
  assert.equal(`${html`<script>${4}/2, "${'"'}"</script>`}`, '<script>4/2, "\\u0022"</script>')
})

test('odd tags and comments end where a browser ends them', () => {
  const link = 'javascript:a'
  assert.match(`${html`</ a="><a href="${link}">`}`, /"about:invalid"/)
  assert.match(`${html`<p="><a href="${link}">`}`, /"about:invalid"/)
  assert.match(`${html`<p a/="><a href="${link}">`}`, /"about:invalid"/)
  assert.match(`${html`<!--!><p title="--><a href="${link}">`}`, /"about:invalid"/)
})

test('a quoted parameter of a media type neither hides a version nor gives one', () => {
  const read = (accept) => carrierOf({ mediaType: 'version' }).read({ method: 'GET', header: () => accept })
  assert.equal(read('application/json;profile="a;q=0;";version=2'), '2')
  assert.equal(read('application/json;profile="\\";version=3,";version=2'), '2')
  assert.equal(read('application/json;version="\\2"'), '2')
})

test('_method is read as a form would be: the first field of exactly that name, unescaped', async () => {
  const controllers = [controller().all('/', exchange, ({ method }) => ({ method }))]
  const app = createApp({ use: [methodOverride()], controllers })
  const methodOf = async (body, headers) =>
    (await (await app.fetch(new Request('http://localhost/', { method: 'POST', body, headers }))).json()).method
  const plain = { 'content-type': 'application/x-www-form-urlencoded' }
  assert.equal(await methodOf('%5fmethod=P%55T', plain), 'PUT')
  assert.equal(await methodOf('_method=&_method=PUT', plain), 'POST')
  const body = new FormData()
  body.append('_METHOD', 'PUT')
  assert.equal(await methodOf(body), 'POST')
})

test('a no-break space beside a subprotocol is refused by the app, as the host would refuse it', () => {
  const fields = {
    upgrade: 'websocket',
    connection: 'upgrade',
    'sec-websocket-version': '13',
    'sec-websocket-key': `${'A'.repeat(22)}==`,
    'sec-websocket-protocol': 'v1\u00a0',
  }
  assert.throws(() => negotiate({ method: 'GET', header: (name) => fields[name] }, ['v1']), { status: 400 })
})

test('a script that is written inside an old-style comment does not end the script around it', () => {
  const page = html`<script><!--\nwrite('<script></script>', '${'\\'}')\n--></script>${'\\'}`
  assert.equal(`${page}`, `<script><!--\nwrite('<script></script>', '\\u005c')\n--></script>\\`)
})
