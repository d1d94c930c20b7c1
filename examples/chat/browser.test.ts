// Set SCREENSHOTS to a folder to keep a picture.
import assert from 'node:assert/strict'
import { test } from 'node:test'
import { launch, noRedis, startRedis } from '../../test/session/redis-server.ts'
import { needsChromium, openPhone, screenshot } from '../../test/support/chromium.ts'

async function startChat(t, settings: object) {
  const args = ['--import', 'tsx', `${import.meta.dirname}/serve.ts`]
  const env = { PORT: '0', HOST: '127.0.0.1', REDIS_URL: undefined, ...settings }
  const { match, stop } = await launch(process.execPath, args, /http:\S+(?=\n)/, env)
  t.after(stop)
  return { url: match, stop }
}

test('alone, it starts with no Redis', async (t) => {
  const { url } = await startChat(t, {})
  assert.match(await (await fetch(url)).text(), /<title>Chat/)
})

test('two pages talk through two servers that share a Redis', { skip: needsChromium.skip || noRedis }, async (t) => {
  const redis = await startRedis()
  const servers = await Promise.all([1, 2].map(() => startChat(t, { REDIS_URL: redis.url })))
  t.after(redis.stop)
  const { page: ada, problems, width } = await openPhone(t)
  const bob = await ada.context().browser().newPage()
  bob.setDefaultTimeout(120_000)
  const sees = (page, text: string) => page.getByText(text, { exact: true }).waitFor()
  async function enter(page, label: string, text: string) {
    await page.getByLabel(label).fill(text)
    await page.getByRole('button', { name: /Log in|Send/ }).click()
  }

  await ada.goto(servers[0].url)
  await enter(ada, 'Your name', 'Ada')
  await sees(ada, 'Ada joined')
  await bob.goto(servers[1].url)
  await enter(bob, 'Your name', 'Bob')
  await sees(ada, 'Bob joined')
  await enter(bob, 'Message', '<b>Hello</b> 雪')
  await sees(ada, 'Bob: <b>Hello</b> 雪')
  await enter(ada, 'Message', 'Hi')
  await sees(bob, 'Ada: Hi')

  await bob.getByRole('link', { name: 'Garden' }).click()
  await sees(ada, 'Bob left')
  await sees(bob, 'Bob in garden')
  await enter(bob, 'Message', 'Only here')
  await sees(bob, 'Bob: Only here')
  await bob.getByRole('link', { name: 'Lobby' }).click()
  await sees(bob, 'Bob in lobby')
  await sees(bob, 'Bob joined')

  await servers[1].stop()
  await sees(bob, 'Reconnecting…')
  await ada.getByText('Bob left').nth(1).waitFor()
  assert.deepEqual(await ada.locator('#log p').allTextContents(), [
    'Ada joined',
    'Bob joined',
    'Bob: <b>Hello</b> 雪',
    'Ada: Hi',
    'Bob left',
    'Bob joined',
    'Bob left',
  ])
  await screenshot(ada, 'chat')
  assert.deepEqual([problems, await width()], [[], 360])
})
