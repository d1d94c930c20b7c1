import assert from 'node:assert/strict'
import { test } from 'node:test'
import { controller, createApp } from 'springlet'
import { secureHeaders } from 'springlet/filters'
import { serve } from 'springlet/node'
import { openApi } from 'springlet/openapi'
import { swaggerUi } from 'springlet/swagger-ui'
import { description, user } from '../../examples/users/app.ts'
import { needsChromium, openPhone, screenshot } from '../support/chromium.ts'

const linksOf = async (app, url) =>
  [...(await (await app.fetch(url)).text()).matchAll(/(?:href|src|data-document)="(.*?)"/g)].map(([, link]) => link)

test('every link of the page answers, wherever it is mounted and behind a stripped prefix', async () => {
  for (const [options, path] of [
    [{ controllers: [openApi(), swaggerUi()] }, '/docs'],
    [{ controllers: [openApi(), swaggerUi()] }, '/docs/?from=a/b'],
    [{ controllers: [openApi(), swaggerUi({ path: '/' })] }, '/'],
    [{ controllers: [controller('/meta').mount(openApi()), swaggerUi({ path: '/a/b' })], basePath: '/v1' }, '/v1/a/b'],
  ]) {
    const app = createApp(options)
    const links = await linksOf(app, `http://localhost${path}`)
    assert.equal(links.length, 6)
    for (const link of links) {
      const { href } = new URL(link, `http://localhost/proxy${path}`)
      assert.match(href, /localhost\/proxy\//)
      assert.equal((await app.fetch(href.replace('/proxy', ''), { method: 'HEAD' })).status, 200, href)
    }
  }
})

test("its routes stay out of the document, and the package's own pages are not served", async () => {
  const app = createApp({ controllers: [openApi(), swaggerUi({ document: '/other.json?a="&b' })] })
  assert.deepEqual((await (await app.fetch('http://localhost/openapi.json')).json()).paths, {})
  assert.equal((await app.fetch('http://localhost/docs/assets/index.html')).status, 404)
  assert.ok((await linksOf(app, 'http://localhost/docs')).includes('/other.json?a=%22&amp;b'))
})

test('a mistake is told with its remedy', async () => {
  assert.throws(() => swaggerUi('/api'), /swaggerUi\({ path: '\/api' }\)/)
  assert.throws(() => swaggerUi({ url: '/api' }), /no option "url"/)
  const errors = []
  await createApp({ controllers: [swaggerUi()], onError: (error) => errors.push(error) }).fetch('http://localhost/docs')
  assert.match(errors[0].message, /Add openApi\(\)/)
})

test('on a phone, and under a strict policy, the page fits and tries a route', needsChromium, async (t) => {
  const policy = secureHeaders({ headers: { 'content-security-policy': "default-src 'self'; img-src 'self' data:" } })
  const app = createApp({ controllers: [user, description, swaggerUi()], use: [policy] })
  const server = await serve(app, { port: 0, hostname: '127.0.0.1', signals: [] })
  const { page, problems, width } = await openPhone(t)
  t.after(server.close)
  await page.goto(`${server.url}/docs`)
  await page.locator('.opblock-post .opblock-summary-control').click()
  await page.locator('.opblock-get .opblock-summary-control').first().click()
  await page.locator('.opblock-get .execute').click()
  await page.locator('.live-responses-table', { hasText: 'Ada Lovelace' }).waitFor()
  await screenshot(page, 'swagger-ui')
  assert.deepEqual([await width(), await page.title(), problems], [360, 'Users', []])
})
