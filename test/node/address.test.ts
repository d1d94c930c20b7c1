import assert from 'node:assert/strict'
import { spawnSync } from 'node:child_process'
import { existsSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { after, test } from 'node:test'
import { controller, createApp, exchange } from 'springlet'
import { trustProxies } from 'springlet/filters'
import { serve } from 'springlet/node'
import { Client } from 'undici'

const folder = mkdtempSync(join(tmpdir(), 'springlet-'))
after(() => rmSync(folder, { recursive: true }))
const onUnix = { skip: process.platform === 'win32' }

const whoami = controller().get('/', exchange, ({ clientAddress, origin }) => `${clientAddress} ${origin}`)
const listen = (options) =>
  serve(createApp({ controllers: [whoami], use: [trustProxies(1)] }), { signals: [], ...options })

async function ask(socketPath, headers) {
  const client = new Client('http://app.test', { socketPath })
  const { body } = await client.request({ method: 'GET', path: '/', headers })
  return body.text().finally(() => client.close())
}

test('a Unix socket serves, has no peer address of its own, and is removed at the close', onUnix, async () => {
  const path = join(folder, 'app.sock')
  const server = await listen({ path })
  assert.deepEqual([server.url, server.port], [`unix:${path}`, 0])
  assert.equal(await ask(path), 'undefined http://app.test')
  assert.equal(await ask(path, { 'x-forwarded-for': '192.0.2.1' }), '192.0.2.1 http://app.test')
  await server.close()
  assert.equal(existsSync(path), false)
})

test('the socket of a killed process is replaced; a live one, or a file, is left alone', onUnix, async (t) => {
  const [path, file] = [join(folder, 'stale.sock'), join(folder, 'notes.txt')]
  const killed = "net.createServer().listen(process.argv[1], () => process.kill(process.pid, 'SIGKILL'))"
  spawnSync(process.execPath, ['-e', killed, path])
  assert.ok(existsSync(path))
  t.after((await listen({ path })).close)
  await assert.rejects(listen({ path }), { code: 'EADDRINUSE', message: /stale.sock is already in use/ })
  assert.match(await ask(path), /app.test/)
  writeFileSync(file, 'kept')
  await assert.rejects(listen({ path: file }), { code: 'EADDRINUSE' })
  assert.equal(readFileSync(file, 'utf8'), 'kept')
})

test('a path that cannot work is explained', onUnix, async () => {
  await assert.rejects(listen({ path: join(folder, 'a.sock'), port: 0 }), /not both/)
  await assert.rejects(listen({ path: join(folder, 'a'.repeat(120)) }), /1 to 10\d bytes/)
  await assert.rejects(listen({ path: '' }), /1 to 10\d bytes/)
  await assert.rejects(listen({ path: join(folder, 'missing/a.sock') }), /needs a folder that exists/)
})
