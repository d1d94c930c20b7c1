import assert from 'node:assert/strict'
import { mkdtempSync, rmSync, utimesSync, writeFileSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { test } from 'node:test'
import { createApp } from 'springlet'
import { directory } from 'springlet/node'
import { staticFiles } from 'springlet/static'
import { expectResponse } from '../support/expect.ts'

function deploy(t, text, time) {
  const folder = mkdtempSync(join(tmpdir(), 'springlet-release-'))
  t.after(() => rmSync(folder, { recursive: true }))
  writeFileSync(join(folder, 'a.txt'), text)
  utimesSync(join(folder, 'a.txt'), new Date(time), new Date(time))
  const app = createApp({ controllers: [staticFiles('/', directory(folder))] })
  return (headers) => app.fetch(new Request('http://localhost/a.txt', { headers }))
}

test("a file's ETag follows its content, whatever time the build gave it", async (t) => {
  for (const time of ['1970-01-01T00:00:01Z', '1985-10-26T08:15:00Z', '2024-01-01T00:00:00.5Z']) {
    const { headers } = await expectResponse(deploy(t, 'one', time)(), 200)
    const held = { 'if-none-match': headers.get('etag') }
    await expectResponse(deploy(t, 'two', time)(held), 200, 'two')
    await expectResponse(deploy(t, 'one', '2025-01-01')(held), 304)
    assert.equal(headers.has('last-modified'), time.startsWith('2024'))
  }
})
