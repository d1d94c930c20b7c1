import assert from 'node:assert/strict'
import { generateKeyPairSync } from 'node:crypto'
import { test } from 'node:test'
import { attempt, controller, createApp, derive, env, guard, header, provide, routeTable, service } from 'springlet'
import {
  anonymous,
  apiKey,
  basic,
  denyByDefault,
  either,
  jwt,
  login,
  oidcLogin,
  optional,
  scopes,
} from 'springlet/auth'
import { openApi, openApiDocument } from 'springlet/openapi'
import { health } from 'springlet/operations'
import { staticFiles } from 'springlet/static'
import { testClient } from 'springlet/testing'
import * as z from 'zod'
import { assertValid } from '../openapi/conformance.ts'
import { audience, issuer, secret } from './tokens.ts'

const claims = jwt({ secret, issuer, audience })
const partner = apiKey({ header: 'x-key', secret: 'key' })
const user = derive(claims, ({ sub }) => sub)
const own = derive(header('x-user'), (name) => name)
const ok = () => 'ok'

test('denyByDefault lists every route that has no rule, whoever made it', () => {
  const routes = controller()
    .get('/closed', claims, ok)
    .get('/forgotten', ok)
    .get('/optional', optional(claims), ok)
    .get('/undeclared', own, ok)
    .get('/attempted', attempt(login(own)), ok)
    .mount('/legacy', { fetch: ok })
  const controllers = [routes, health(), openApi(), staticFiles('/static', { find() {} })]
  assert.throws(
    () => createApp({ controllers, use: [denyByDefault()] }),
    ({ code, message }) => {
      assert.equal(code, 'open-route')
      const paths = [
        '/forgotten',
        '/optional',
        '/undeclared',
        '/attempted',
        '/legacy/*',
        '/health/live',
        '/health/ready',
        '/openapi.json',
        '/static/*',
      ]
      assert.deepEqual([...new Set(message.match(/(?<=^ {2}\w+ ).*/gm))], paths)
      return true
    },
  )
  const everything = controllers.reduce((parent, child) => parent.mount(child), controller().use(anonymous))
  createApp({ controllers: [everything], use: [denyByDefault()] })
})

test("the route table shows each route's rule, and anonymous takes no login away", async () => {
  const open = controller()
    .get('/open', anonymous, ok)
    .get('/derived', user, ok)
    .get('/own', login(own, { name: 'proxy' }), ok)
    .get('/both', either(claims, partner), basic(ok), ok)
  const guarded = controller('/guarded')
    .use(guard(user, () => {}))
    .get('/', anonymous, ok)
  const scoped = controller('/scoped').use(scopes(claims, 'read')).get('/', scopes(claims, 'write'), ok)
  const mounting = controller().use(scopes(partner)).mount('/legacy', { fetch: ok })
  const app = createApp({ controllers: [open, guarded, scoped, mounting], use: [denyByDefault()] })
  assert.deepEqual(Object.fromEntries(routeTable(app).map(({ path, notes }) => [path, notes])), {
    '/open': { access: 'anonymous' },
    '/derived': { access: 'jwt' },
    '/own': { access: 'proxy' },
    '/both': { access: '(jwt or apiKey) and basic' },
    '/guarded': { access: 'jwt' },
    '/scoped': { access: 'jwt', scopes: 'read write' },
    '/legacy/*': { access: 'apiKey' },
  })
  for (const path of ['/guarded', '/legacy/page']) await testClient(app).get(path).expect(401)
})

test('the document has each scheme once, with the scopes, the 401 and the 403', async () => {
  const proxy = { type: 'apiKey', in: 'header', name: 'x-user' }
  const routes = controller()
    .get('/open', anonymous, ok)
    .get('/scoped', scopes(claims, 'read'), claims, user, ok)
    .get('/optional', optional(user), ok)
    .get('/either', either(partner, basic(ok)), ok)
    .get('/cookie', jwt({ secret, issuer, audience, cookie: 'jwt', claims: z.object({}) }), ok)
    .get('/own', login(own, { name: 'proxy', securityScheme: proxy }), ok)
  const document = openApiDocument(createApp({ controllers: [routes] }))
  await assertValid(document)
  assert.deepEqual(document.components.securitySchemes, {
    bearer: { type: 'http', scheme: 'bearer', bearerFormat: 'JWT' },
    apiKey: { type: 'apiKey', in: 'header', name: 'x-key' },
    basic: { type: 'http', scheme: 'basic' },
    cookie: { type: 'apiKey', in: 'cookie', name: 'jwt' },
    proxy,
  })
  const summary = ({ get: { security, responses, parameters = [] } }) => [
    security,
    Object.keys(responses).filter((status) => /40[13]/.test(status)),
    ...parameters,
  ]
  assert.deepEqual(Object.values(document.paths).map(summary), [
    [undefined, []],
    [[{ bearer: ['read'] }], ['401', '403']],
    [[{ bearer: [] }, {}], ['401']],
    [[{ apiKey: [] }, { basic: [] }], ['401']],
    [[{ bearer: [] }, { cookie: [] }], ['401']],
    [[{ proxy: [] }], ['401']],
  ])
})

test('a test replaces a login with a value, and needs neither its settings nor its provider', async () => {
  const unset = service(env(z.object({ NO_SUCH_ISSUER: z.url() })), (config) => config.NO_SUCH_ISSUER)
  const remote = jwt({ issuer: unset, audience, claims: z.object({ sub: z.string() }) })
  const routes = controller()
    .get('/optional', optional(remote), ({ sub }) => sub)
    .get('/either', either(partner, remote), ({ sub }) => sub)
    .get('/read', scopes(remote, 'read'), ok)
    .get('/write', scopes(remote, 'write'), ok)
  const app = createApp({ controllers: [routes], use: [denyByDefault(), anonymous] })
  const client = testClient(app, { use: [provide(remote, () => ({ sub: 'ada', scope: 'read' }))] })
  await client.get('/optional').expect(200, 'ada')
  await client.get('/either').expect(200, 'ada')
  await client.get('/read').expect(200)
  await client.get('/write').expect(403)
})

test('a secret that is unset or blank stops the app, and lets nobody in', async () => {
  const makers = [
    (secret) => apiKey({ header: 'authorization', secret }),
    (password) => basic({ name: 'ops', password }),
    (secret) => jwt({ secret, issuer, audience }),
    (issuer) => jwt({ secret, issuer, audience }),
    (audience) => jwt({ secret, issuer, audience }),
    (jwks) => jwt({ jwks, issuer, audience }),
    (key) => jwt({ key, issuer, audience }),
  ]
  for (const make of makers) {
    for (const blank of [undefined, '', ' '.repeat(40), []]) {
      assert.throws(() => make(blank), { code: 'bad-option', message: /unset/ })
      const app = createApp({ controllers: [controller().get('/', make(service(() => blank)), ok)], onError() {} })
      await assert.rejects(app.start(), /unset/)
      for (const authorization of ['', 'undefined', 'Bearer a.b.c', `Basic ${btoa('ops:')}`]) {
        assert.ok(!(await app.fetch('http://localhost/', { headers: { authorization } })).ok)
      }
    }
  }
})

test('a mistake is told with its remedy, and without the secret', async () => {
  const pem = {
    publicKeyEncoding: { type: 'spki', format: 'pem' },
    privateKeyEncoding: { type: 'pkcs8', format: 'pem' },
  }
  const weak = generateKeyPairSync('rsa', { modulusLength: 1024, ...pem })
  const mistakes = [
    [() => jwt({ secret, audience }), /write issuer: false/],
    [() => jwt({ secret: 'hunter2', issuer, audience }), /^(?!.*hunter2).*openssl rand/],
    [() => jwt({ secret: weak.publicKey, issuer, audience }), /as key, not as secret/],
    [() => jwt({ key: weak.privateKey, issuer, audience }), /not a public key/],
    [() => jwt({ secret, jwks: issuer, issuer, audience }), /not secret and jwks/],
    [() => jwt({ issuer: false, audience }), /no secret, key or jwks/],
    [() => jwt({ issuer, audience, algorithms: ['HS256'] }), /a list from RS256/],
    [() => jwt({ issuer, audience, audiences: [] }), /no option "audiences"/],
    [() => jwt({ issuer, audience, claims: {} }), /claims is a schema/],
    [() => jwt({ issuer, audience, refresh: { timeout: '5s' } }), /whole milliseconds/],
    [() => apiKey('x-key', ok), /takes \({ header }/],
    [() => apiKey({ header: 'x-key' }), /or else \({ header, secret }\)/],
    [() => basic(own), /and then a function/],
    [() => scopes(claims, 'read write'), /one name for each argument/],
    [() => scopes(optional(claims)), /takes a login/],
    [() => optional(own), /with login\(resolver\)/],
    [() => oidcLogin({ issuer: 'http://id.test', clientId: 'site' }), /needs https/],
    [() => oidcLogin({ issuer, clientId: 'site', clientSecret: undefined }), /clientSecret is unset/],
    [() => createApp({ controllers: [oidcLogin({ issuer, clientId: 'site' }).routes] }), /Add sessions\(\)/],
  ]
  for (const [mistake, message] of mistakes) assert.throws(mistake, { name: 'UsageError', message })
  const routes = controller().get('/', jwt({ key: weak.publicKey, issuer, audience }), ok)
  await assert.rejects(createApp({ controllers: [routes] }).start(), /needs 2048 bits/)
})
