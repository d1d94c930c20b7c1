// The packed package under other people's servers, on each Node that `npm run test:runtimes` was asked for.
import assert from 'node:assert/strict'
import { cpSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { after, before, test } from 'node:test'
import { delay, expectResponse, post, postJson } from '../support/expect.ts'
import { requireNode24 } from '../support/node24.ts'
import { installPacked, linkPackages, run } from '../support/packed.ts'
import { isNode, launch, selection } from '../support/runtimes.ts'
import { until } from '../support/wire.ts'

const nodes = selection.runtimes.filter(isNode)
const scratch = nodes.length ? mkdtempSync(join(tmpdir(), 'springlet-hosts-')) : ''
const project = join(scratch, 'project')
const next = join(project, 'node_modules/next/dist/bin/next')
const offline = { NEXT_TELEMETRY_DISABLED: '1', NEXT_IGNORE_INCORRECT_LOCKFILE: '1' }

const hosts = {
  'Next.js': [next, 'start', project, '--hostname=127.0.0.1', '--port=0'],
  '@hono/node-server': [join(project, 'hono.js')],
  srvx: [join(project, 'srvx.js')],
  Vite: [join(project, 'vite.js')],
  Express: [join(project, 'express.js')],
}

if (nodes.length) {
  before(() => {
    installPacked(scratch)
    cpSync(join(import.meta.dirname, 'hosts'), project, { recursive: true })
    const packages = ['next', 'react', 'react-dom', '@hono/node-server', 'srvx', 'vite', 'express']
    linkPackages(project, import.meta.dirname, packages)
    Object.assign(process.env, offline)
    run(project, process.execPath, next, 'build')
  })
  after(() => rmSync(scratch, { recursive: true }))
}

async function expectTheSite(api) {
  await expectResponse(fetch(`${api}/env`), 200, { GREETING: 'hello' })
  await expectResponse(fetch(`${api}/json`, postJson({ count: 1 })), 200, { next: 2 })
  await expectResponse(fetch(`${api}/json`, postJson({ count: 'one' })), 400, /count/)
  const noted = post('text/plain', 'é', { 'x-note': 'seen' })
  await expectResponse(fetch(`${api}/request`, noted), 200, { note: 'seen', text: 'é' })
  const chunked = { ...noted, body: new Blob(['in chunks']).stream(), duplex: 'half' }
  await expectResponse(fetch(`${api}/request`, chunked), 200, { note: 'seen', text: 'in chunks' })
  await expectResponse(fetch(`${api}/inner/any`, noted), 200, 'inner é')
  await expectResponse(fetch(`${api}/old`), 200, { GREETING: 'hello' })
  await expectResponse(fetch(`${api}/relay`), 200, 'relayed '.repeat(50))
  await expectResponse(fetch(`${api}/env`, { method: 'HEAD' }), 200, '')
  await expectResponse(fetch(`${api}/nothing`), 404)
  const { headers } = await expectResponse(fetch(`${api}/cookies`), 200, 'set')
  assert.deepEqual(
    headers.getSetCookie().map((line) => line.split(';')[0]),
    ['a=1', 'b=2'],
  )
  // The stream never ends, so its first event arrives only if nothing holds it back.
  const events = (await fetch(`${api}/events`)).body.pipeThrough(new TextDecoderStream())
  for await (const text of events) if (text.includes('data: first')) break
  await until(async () => (await (await fetch(`${api}/left`)).json()).left === 1)
}

for (const runtime of nodes) {
  async function start(t, host, env = {}) {
    const node = runtime === 'node24' ? requireNode24() : process.execPath
    const server = await launch([node, ...hosts[host]], { env: { GREETING: 'hello', ...offline, ...env } })
    t.after(server.stop)
    return server
  }

  for (const host of Object.keys(hosts)) {
    test(`an app serves under ${host} [${runtime}]`, { timeout: 120_000 }, async (t) => {
      const { origin, output } = await start(t, host)
      await expectTheSite(`${origin}/api`)
      if (host === 'Express') await expectResponse(fetch(`${origin}/legacy`), 200, 'from Express')
      assert.doesNotMatch(output(), /Error|Warning/)
    })
  }

  test(`under Vite, an app is back once a mistake in its module is mended [${runtime}]`, async (t) => {
    const save = (handler) =>
      writeFileSync(
        join(project, 'edited.js'),
        `import { createApp, guard } from 'springlet'
        import { base } from './base.js'
        export default createApp({ controllers: [base.use(guard(() => {})).get('/', ${handler})] })`,
      )
    const base = "import { controller } from 'springlet'\nexport const base = controller('/edited')"
    writeFileSync(join(project, 'base.js'), base)
    save('misspelt')
    const { origin, output } = await start(t, 'Vite', { EDITED: '/edited.js' })
    await expectResponse(fetch(`${origin}/edited`), 500, /misspelt is not defined/)
    let answer = ''
    // It is saved again at each try, as the watcher may not have started yet.
    for (let tries = 0; tries < 100 && answer !== 'mended'; tries++) {
      save("() => 'mended'")
      await delay(300)
      answer = await (await fetch(`${origin}/edited`)).text()
    }
    assert.equal(answer, 'mended', output())
  })
}
