import assert from 'node:assert/strict'
import { UnsecuredJWT } from 'jose'
import { body, controller, derive, service } from 'springlet'
import { anonymous, denyByDefault, jwt, optional, scopes } from 'springlet/auth'
import { cors } from 'springlet/filters'
import * as z from 'zod'
import { behaviour } from '../support/behaviour.ts'
import { delay, expectResponse, postJson } from '../support/expect.ts'
import { audience, bearer, expectChallenge, expectInvalid, issuer, newKey, secret, sign } from './tokens.ts'

const serving = (login) => ({ controllers: [controller().get('/me', login, ({ sub }) => sub)] })

behaviour(
  'a token passes only with the right signature, issuer, audience and times',
  () => serving(jwt({ secret, issuer, audience })),
  async ({ send, errors }) => {
    const token = await sign()
    await expectResponse(send('/me', bearer(token)), 200, 'ada')
    await expectResponse(send('/me', { headers: { authorization: `bEARER  ${token}` } }), 200, 'ada')
    await expectResponse(send('/me', bearer(await sign({ aud: ['other', audience] }))), 200, 'ada')
    const wrong = [{ aud: 'other' }, { aud: undefined }, { iss: `${issuer}/` }, { iss: undefined }]
    const untimely = [{ exp: 1 }, { exp: undefined }, { nbf: 4e9 }]
    for (const claims of [...wrong, ...untimely]) await expectInvalid(send('/me', bearer(await sign(claims))))
    const forged = [
      await sign({}, new Uint8Array(32)),
      await sign({}, undefined, { alg: 'HS512' }),
      new UnsecuredJWT({ iss: issuer, aud: audience, exp: 4e9 }).encode(),
    ]
    for (const each of [...forged, '', 'a.b.c', `${token}.a.b`, `${token} more`, token.slice(0, -4), 'é']) {
      await expectInvalid(send('/me', bearer(each)))
    }
    for (const headers of [{}, { authorization: 'Basic YTpi' }, { authorization: `Bearer${token}` }]) {
      await expectChallenge(send('/me', { headers }), 401, 'Bearer realm="api"')
    }
    assert.deepEqual(await errors(), [])
  },
)

behaviour(
  'settings may be services, claims may have a schema, and a cookie may hold the token',
  () => {
    const settings = { secret: service(async () => ['x'.repeat(32), secret]), issuer: service(() => issuer) }
    const login = jwt({ ...settings, audience, cookie: 'jwt', claims: z.object({ sub: z.string().min(3) }) })
    return { controllers: [controller().get('/me', login, (claims) => claims)] }
  },
  async ({ send }) => {
    const cookie = `theme=dark; jwt=${await sign()}`
    const { headers } = await expectResponse(send('/me', { headers: { cookie } }), 200, { sub: 'ada' })
    assert.match(headers.get('vary'), /Cookie/)
    await expectInvalid(send('/me', { headers: { cookie, authorization: 'Bearer a.b.c' } }))
    await expectInvalid(send('/me', bearer(await sign({ sub: 'a' }))))
    await expectChallenge(send('/me', { headers: { cookie: 'jwt=' } }), 401, 'Bearer realm="api"')
  },
)

behaviour(
  "one request's changes to its claims do not reach the next",
  () => ({
    controllers: [
      controller().get('/', jwt({ secret, issuer, audience }), (claims) => {
        claims.sub += '!'
        claims.realm.roles.push('admin')
        return [claims.sub, claims.realm.roles]
      }),
    ],
  }),
  async ({ send }) => {
    const request = bearer(await sign({ realm: { roles: ['reader'] } }))
    for (let round = 0; round < 3; round++) await expectResponse(send('/', request), 200, ['ada!', ['reader', 'admin']])
  },
)

behaviour(
  'scopes are read from the token, even where a schema or a derive has dropped them, and never from input',
  () => {
    const claims = jwt({ secret, issuer, audience, claims: z.object({ sub: z.string() }) })
    const user = derive(claims, body(z.object({ scope: z.string() })), ({ sub }) => ({ name: sub }))
    return { controllers: [controller().post('/', scopes(user, 'read', 'write'), user, ({ name }) => name)] }
  },
  async ({ send }) => {
    const request = postJson({ scope: 'read write' })
    const post = async (claims) =>
      send('/', { ...request, headers: { ...request.headers, ...bearer(await sign(claims)).headers } })
    for (const claims of [{ scope: 'write other read' }, { scp: ['read', 'write'] }, { scp: 'read write' }]) {
      await expectResponse(post(claims), 200, 'ada')
      await expectResponse(post(claims), 200, 'ada')
    }
    for (const claims of [{}, { scope: 'read' }, { scope: 'read writer' }, { scope: 7 }]) {
      await expectChallenge(post(claims), 403, 'Bearer error="insufficient_scope", scope="read write"')
    }
    await expectChallenge(send('/', request), 401, 'Bearer realm="api"')
  },
)

behaviour(
  'a public route ignores a bad token, an optional login refuses it, and a preflight needs none',
  () => {
    const claims = jwt({ secret, issuer, audience })
    const routes = controller()
      .get('/public', anonymous, () => 'open')
      .get('/optional', anonymous, optional(claims), (user) => user?.sub ?? 'guest')
      .put('/private', claims, () => 'saved')
    return { controllers: [routes], use: [cors({ origins: ['https://app.test'], methods: '*' }), denyByDefault()] }
  },
  async ({ send }) => {
    const expired = bearer(await sign({ exp: 1 }))
    await expectResponse(send('/public', expired), 200, 'open')
    await expectInvalid(send('/optional', expired))
    await expectResponse(send('/optional'), 200, 'guest')
    await expectResponse(send('/optional', bearer(await sign())), 200, 'ada')
    const origin = 'https://app.test'
    const asking = { origin, 'access-control-request-method': 'PUT', 'access-control-request-headers': 'authorization' }
    assert.ok((await send('/private', { method: 'OPTIONS', headers: asking })).ok)
    const refused = await expectResponse(send('/private', { method: 'PUT', headers: { origin } }), 401)
    assert.equal(refused.headers.get('access-control-allow-origin'), origin)
  },
)

behaviour(
  'a key fetch serves all who wait for it, even if the request that began it has left',
  ({ log }) => {
    const provider = { keys: [], released: false }
    // The runtimes' tests have no network, so this stands in for the provider.
    globalThis.fetch = async (url) => {
      log(url)
      if (url.endsWith('openid-configuration')) return Response.json({ issuer, jwks_uri: `${issuer}/keys` })
      while (!provider.released) await delay(5)
      return Response.json({ keys: provider.keys })
    }
    const routes = controller()
      .get('/me', jwt({ issuer, audience }), ({ sub }) => sub)
      .post('/provider', body(z.looseObject({})), (changes) => void Object.assign(provider, changes))
    return { controllers: [routes] }
  },
  async ({ send, expectLog }) => {
    const keys = await Promise.all([newKey('ec'), newKey('rsa', 'RS256'), newKey('ed', 'EdDSA')])
    const tokens = await Promise.all(keys.map((key) => key.sign()))
    await send('/provider', postJson({ keys: keys.map(({ jwk }) => jwk) }))
    const leaving = new AbortController()
    const first = send('/me', { ...bearer(tokens[0]), signal: leaving.signal }).catch(() => {})
    const fetches = [`${issuer}/.well-known/openid-configuration`, `${issuer}/keys`]
    await expectLog(fetches)
    const others = tokens.map((token) => expectResponse(send('/me', bearer(token)), 200, 'ada'))
    leaving.abort()
    await delay(30)
    await send('/provider', postJson({ released: true }))
    await Promise.all([first, ...others])
    await expectLog(fetches)
  },
)
