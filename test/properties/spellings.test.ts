import assert from 'node:assert/strict'
import { test } from 'node:test'
import fc from 'fast-check'
import { controller, createApp, filter, interceptor, param, problem } from 'springlet'
import { runs } from './settings.ts'
import { oddAs, sameAs } from './spellings.ts'
import { wires } from './wire.ts'

const guarded = [
  ['admin'],
  ['admin', 'users'],
  ['admin', 'users', '7'],
  ['café', 'a+b'],
  ['pages', 'secret'],
  ['legacy', 'admin'],
]
const selection = { include: ['/admin/*', '/café/a+b', '/pages/secret', '/legacy/admin'], exclude: '/admin/public/*' }

/** Whatever is guarded answers 500 if it is reached. The mounted app is as lax about slashes as itty-router is. */
function appWith(lock) {
  const reached = () => problem(500)
  const routes = controller()
    .get(['/admin', '/admin/users/:id?', '/café/a+b'], reached)
    .get('/admin/public/*', () => 'open')
    .get('/pages/:name', param('name'), (name) => (name === 'secret' ? reached() : 'open'))
    .mount('/legacy', { fetch: ({ url }) => (/^\/legacy\/admin\/*$/.test(new URL(url).pathname) ? reached() : 'open') })
  return createApp({ controllers: [routes], use: [lock] })
}

const locks = {
  interceptor: interceptor({ ...selection, before: () => problem(401) }),
  filter: filter(() => problem(401), selection),
}

const same = sameAs(guarded)
const odd = oddAs(guarded)

for (const [wire, open] of Object.entries(wires)) {
  for (const [kind, lock] of Object.entries(locks)) {
    test(`every spelling of a guarded path meets its ${kind} [${wire}]`, async (t) => {
      const send = await open(appWith(lock), t)
      assert.equal(await send('/admin/public/a'), 200)
      await fc.assert(
        fc.asyncProperty(same, async (target) => assert.equal(await send(target), 401)),
        runs(150),
      )
    })

    test(`no odd spelling reaches a handler past its ${kind} [${wire}]`, async (t) => {
      const send = await open(appWith(lock), t)
      const targets =
        wire === 'memory'
          ? odd
          : fc.oneof(
              odd,
              odd.map((target) => `http://localhost${target}`),
            )
      await fc.assert(
        fc.asyncProperty(targets, async (target) => assert.ok((await send(target)) < 500)),
        runs(400),
      )
    })
  }
}
