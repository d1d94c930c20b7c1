// Set SCREENSHOTS to a folder to keep a picture of each step.
import assert from 'node:assert/strict'
import { existsSync } from 'node:fs'
import { delimiter, join } from 'node:path'
import { after, before, describe, test } from 'node:test'
import { type Browser, chromium } from 'playwright-core'
import { type RunningServer, serve } from 'springlet/node'
import app from './app.ts'

const executablePath = (process.env.PATH ?? '')
  .split(delimiter)
  .flatMap((folder) => [join(folder, 'chromium'), join(folder, 'chromium-browser')])
  .find(existsSync)

describe('the clinic in a browser', { skip: !executablePath && 'there is no chromium on PATH' }, () => {
  let server: RunningServer
  let browser: Browser

  before(async () => {
    server = await serve(app, { port: 0, hostname: '127.0.0.1', signals: [] })
    browser = await chromium.launch({ executablePath, args: ['--disable-gpu', '--disable-quic'] })
  })

  after(async () => {
    await browser?.close()
    await server?.close()
  })

  /** A new visitor, who asks for `path` and signs in on the way. */
  async function visit(t, path, options = {}) {
    const page = await browser.newPage({
      baseURL: server.url,
      locale: 'en-US',
      viewport: { width: 1100, height: 760 },
      ...options,
    })
    t.after(() => page.close())
    const follow = (target) => Promise.all([page.waitForEvent('load'), page.locator(target).first().click()])
    const submit = async (fields) => {
      for (const [name, value] of Object.entries(fields)) await page.fill(`[name=${name}]`, value)
      await follow('main form button')
    }
    const texts = (selector) => page.locator(selector).allInnerTexts()
    const shoot = (name) =>
      process.env.SCREENSHOTS && page.screenshot({ path: join(process.env.SCREENSHOTS, `${name}.png`) })
    await page.goto(path)
    await shoot('login')
    await submit({ username: 'vet', password: 'springlet' })
    return { page, follow, submit, texts, shoot }
  }

  test('staff sign in, page through the owners and search', async (t) => {
    const { page, follow, submit, texts, shoot } = await visit(t, '/')
    assert.equal((await texts('tbody tr')).length, 8)
    assert.equal(await page.locator('.top').evaluate((top) => getComputedStyle(top).borderBottomWidth), '1px')
    await shoot('owners')
    await follow('[rel=next]')
    assert.deepEqual(await texts('.pager span'), ['Page 2 of 2'])
    await submit({ q: '豆豆' })
    assert.deepEqual(await texts('tbody a'), ['李明'])
  })

  test('a form comes back with its errors and its text, and then redirects with a notice shown once', async (t) => {
    const { page, submit, texts, shoot } = await visit(t, '/owners/new')
    const name = 'Zoë "Z" <b>O\'Neil</b>'
    await submit({ name, address: '2 Hill Road', phone: 'call me' })
    assert.equal(await page.inputValue('#name'), name)
    assert.equal(await page.inputValue('#phone'), 'call me')
    assert.deepEqual(await texts('#city + .error'), ['Fill in this field.'])
    assert.match(await page.innerText('#phone + .error'), /^Enter a phone number/)
    await shoot('errors')
    await submit({ city: 'Easton', phone: '202 555 0199' })
    assert.deepEqual(await texts('.notice, h1'), ['Owner added.', name])
    await page.reload()
    assert.deepEqual(await texts('.notice'), [])
  })

  test('a pet gets a photo and a visit', async (t) => {
    const { page, follow, submit, texts, shoot } = await visit(t, '/owners/1/pets/new')
    const buffer = await page.locator('.brand img').screenshot()
    await page.setInputFiles('#photo', { name: '照片.png', mimeType: 'image/png', buffer })
    await page.selectOption('#species', 'rabbit')
    await shoot('pet-form')
    await submit({ name: 'Hazel', born: '2024-02-29' })
    assert.ok(await page.getByAltText('Hazel').evaluate((image) => image.naturalWidth >= 30))
    await follow('.pet:has-text("Hazel") >> text=Add visit')
    await submit({ date: '2025-03-01', reason: 'Sore paw' })
    assert.match((await texts('.pet')).at(-1), /Rabbit · born Feb 29, 2024.*1 visit.*Mar 1, 2025\sSore paw/is)
    await shoot('owner')
  })

  test('the language switch lasts, and reaches validation messages and error pages', async (t) => {
    const { page, follow, submit, texts, shoot } = await visit(t, '/owners?q=杭州')
    await follow('text=中文')
    assert.deepEqual(await texts('.heading p'), ['共 2 位主人'])
    await page.goto('/owners/11/pets/new')
    await submit({ name: '长'.repeat(41) })
    const [tooLong, missing] = await texts('.error')
    assert.match(tooLong, /过大.*40/)
    assert.equal(missing, '请填写此项。')
    await shoot('errors-zh')
    assert.equal((await page.goto('/nowhere')).status(), 404)
    assert.deepEqual(await texts('html[lang=zh-CN] h1'), ['找不到页面'])
    await shoot('404-zh')
  })

  test('a spreadsheet is refused by row and column in either language, and imported once mended', async (t) => {
    const { page, follow, texts, shoot } = await visit(t, '/owners/import')
    const upload = async (rows) => {
      const buffer = Buffer.from(`\uFEFFName;Address;City;Phone\r\n${rows.join('\r\n')}\r\n`)
      await page.setInputFiles('#file', { name: 'owners.csv', mimeType: 'application/vnd.ms-excel', buffer })
      await follow('main form button')
    }
    const wrong = ['Zoë Berg;1 Quay;;202 555 0101', ';;;', '周雨;2 Quay;Bergen;soon']
    await upload(wrong)
    assert.deepEqual((await texts('.faults td')).slice(0, 5), ['2', 'C City', 'Fill in this field.', '4', 'D Phone'])
    await shoot('import')
    await follow('text=中文')
    await upload(wrong)
    assert.deepEqual((await texts('.faults td')).slice(0, 5), ['2', 'C 城市', '请填写此项。', '4', 'D 电话'])
    await shoot('import-zh')
    await upload(['Zoë Berg;1 Quay;Bergen;202 555 0101', '周雨;2 Quay;Bergen;202 555 0102'])
    assert.deepEqual(await texts('.notice'), ['已导入 2 位主人。'])
    await shoot('imported-zh')
    await page.goto('/owners?q=Bergen')
    assert.deepEqual(await texts('tbody a'), ['Zoë Berg', '周雨'])
  })

  test('a phone gets its own language, and nothing wider than its screen', async (t) => {
    const { page, texts, shoot } = await visit(t, '/owners', { locale: 'zh-CN', viewport: { width: 360, height: 700 } })
    assert.deepEqual(await texts('h1'), ['宠物主人'])
    for (const path of ['/owners', '/owners/import', '/owners/11/edit', '/owners/11']) {
      await page.goto(path)
      assert.equal(await page.evaluate(() => document.documentElement.scrollWidth), 360)
    }
    await shoot('phone-zh')
  })
})
