import assert from 'node:assert/strict'
import { spawn } from 'node:child_process'
import { test } from 'node:test'

test('every URL that npm start prints answers', async (t) => {
  const { NODE_TEST_CONTEXT: _, ...env } = process.env
  const child = spawn(process.execPath, ['--import', 'tsx', `${import.meta.dirname}/serve.ts`], {
    env: { ...env, PORT: '0' },
    stdio: ['ignore', 'pipe', 'inherit'],
  })
  t.after(() => child.kill())
  let printed = ''
  for await (const text of child.stdout) {
    printed += text
    if (/http:\S+\/openapi\.json\n/.test(printed)) break
  }
  const urls = printed.match(/http:\S+/g)
  assert.ok(urls.length >= 4, printed)
  for (const url of urls) assert.equal((await fetch(url)).status, 200, url)
})
