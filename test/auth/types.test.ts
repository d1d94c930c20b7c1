import assert from 'node:assert/strict'
import { test } from 'node:test'
import { compilers, createProject } from '../types/compile.ts'

const source = `
import { controller, createApp, problem, service } from 'springlet'
import { anonymous, apiKey, basic, either, jwt, oidcLogin, optional, scopes } from 'springlet/auth'
import { createClient } from 'springlet/client'
import * as z from 'zod'

const claims = jwt({ issuer: 'https://id.test', audience: 'orders', claims: z.object({ sub: z.string() }) })
const raw = jwt({ secret: service(() => 'text'), issuer: false, audience: ['a', 'b'], cookie: 'jwt' })
const ids = service(() => new Map<string, number>())
const partner = apiKey({ header: 'x-key' }, ids, async (key, known) => (key ? known.get(key) : problem(403)))
const staff = basic(ids, ({ name }, known) => known.has(name) && { name })
const user = oidcLogin({ issuer: 'https://id.test', clientId: 'site', claims: z.object({ email: z.string() }) })

const routes = controller()
  .get('/me', scopes(claims, 'read'), claims, ({ sub }) => sub.length)
  .get('/scoped', scopes(claims, 'read'), () => 1)
  .get('/partner', partner, (id) => id.toFixed())
  .get('/staff', staff, basic(({ name }) => name), ({ name }, same) => name.concat(same))
  .get('/fixed', basic({ name: 'ops', password: 'text' }), apiKey({ header: 'x-key', secret: 'text' }), (name) => name.length)
  .get('/either', either(claims, partner), (caller) => (typeof caller === 'number' ? caller : caller.sub))
  .get('/cookie', raw, user, ({ sub }, { email }) => sub ?? email.trim())
  // @ts-expect-error A guest has no claims.
  .get('/optional', anonymous, optional(claims), (maybe) => maybe.sub)
const app = createApp({ controllers: [routes, user.routes], use: [anonymous] })

const api = createClient<typeof app>('')
// @ts-expect-error The token is missing.
api.get('/me')
// @ts-expect-error A guard asks for it too.
api.get('/scoped')
api.get('/partner', { headers: { 'x-key': 'text' } })
for (const path of ['/optional', '/either', '/cookie'] as const) api.get(path)
const loggedIn = api.withHeaders({ authorization: 'Bearer text' })
loggedIn.get('/me')
// @ts-expect-error The key is another credential.
loggedIn.get('/partner')
`

test('handlers get typed values, and the client asks for each credential once', (t) => {
  const project = createProject()
  t.after(project.remove)
  assert.deepEqual(project.compile(Object.keys(compilers).at(-1), { 'logins.ts': source }).errors, [])
})
