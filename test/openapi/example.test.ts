import assert from 'node:assert/strict'
import { existsSync } from 'node:fs'
import { delimiter, join } from 'node:path'
import { test } from 'node:test'
import { chromium } from 'playwright-core'
import { createApp } from 'springlet'
import { serve } from 'springlet/node'
import { swaggerUi } from 'springlet/swagger-ui'
import { description, user } from '../../examples/users/app.ts'
import { post, postJson } from '../support/expect.ts'
import { assertConforms, assertValid, typesOf } from './conformance.ts'

async function served() {
  const app = createApp({ controllers: [user, description, swaggerUi()] })
  return { app, document: await (await app.fetch(new Request('http://localhost/openapi.json'))).json() }
}

test("the example's document is valid, and gives types", async () => {
  const { document } = await served()
  await assertValid(document)
  assert.deepEqual(Object.keys(document.paths), ['/user', '/user/{id}'])
  assert.match(await typesOf(document), /getUser: \{.*?id: number;.*?components\["schemas"\]\["User"\]/s)
})

test("the example's real responses fit its document", async () => {
  const api = await served()
  const grace = postJson({ name: 'Grace', email: 'grace@example.com' })
  const cases = [
    [200, '/user', '/user?name=a'],
    [201, '/user', '/user', grace],
    [409, '/user', '/user', grace],
    [400, '/user', '/user', postJson({ name: '' })],
    [415, '/user', '/user', post('text/html', 'a')],
    [200, '/user/{id}', '/user/1'],
    [400, '/user/{id}', '/user/one'],
    [406, '/user/{id}', '/user/1', { headers: { accept: 'image/png' } }],
    [204, '/user/{id}', '/user/1', { method: 'DELETE' }],
    [404, '/user/{id}', '/user/1'],
  ]
  for (const [status, ...request] of cases) assert.equal(await assertConforms(api, ...request), status)
})

const executablePath = (process.env.PATH ?? '')
  .split(delimiter)
  .map((folder) => join(folder, 'chromium'))
  .find(existsSync)

test('the viewer sends a request, and loads nothing from elsewhere', {
  skip: !executablePath && 'chromium is not on PATH',
}, async (t) => {
  const server = await serve((await served()).app, {
    port: 0,
    hostname: '127.0.0.1',
    signals: [],
    shutdownTimeout: 1000,
  })
  t.after(() => server.close())
  const args = [
    '--disable-gpu',
    '--disable-quic',
    '--no-first-run',
    '--disable-background-networking',
    '--disable-component-update',
    '--disable-sync',
  ]
  const browser = await chromium.launch({ executablePath, args })
  t.after(() => browser.close())
  const page = await browser.newPage()
  page.setDefaultTimeout(120_000)
  const foreign = []
  await page.route(
    ({ origin }) => origin !== server.url,
    (route) => {
      foreign.push(route.request().url())
      return route.abort()
    },
  )
  await page.goto(`${server.url}/docs`)
  await page.getByText('Get a user').click()
  await page.getByPlaceholder('id').fill('1')
  await page.getByRole('button', { name: 'Execute' }).click()
  assert.match(await page.locator('.live-responses-table').innerText(), /200.*Ada Lovelace/s)
  assert.deepEqual(foreign, [])
  if (process.env.SCREENSHOT) await page.screenshot({ path: process.env.SCREENSHOT, fullPage: true })
})
