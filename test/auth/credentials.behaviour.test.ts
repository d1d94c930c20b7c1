import assert from 'node:assert/strict'
import { controller, derive, header, problem, service } from 'springlet'
import { apiKey, basic, either, jwt, login, optional, scopes } from 'springlet/auth'
import * as z from 'zod'
import { behaviour } from '../support/behaviour.ts'
import { expectResponse } from '../support/expect.ts'
import { audience, bearer, expectChallenge, expectInvalid, issuer, secret, sign } from './tokens.ts'

const keyed = (key) => ({ headers: { 'x-key': key } })
const authorized = (authorization) => ({ headers: { authorization } })
const encoded = (text) => btoa(String.fromCharCode(...new TextEncoder().encode(text)))
const keyChallenge = 'ApiKey header="x-key"'
const basicChallenge = 'Basic realm="Restricted", charset="UTF-8"'

behaviour(
  'apiKey gives what its function finds, and never asks it about a key that is missing or blank',
  ({ log }) => {
    const answers = service(() => ({ Good: { name: 'Acme' }, null: null, false: false, banned: problem(403) }))
    const find = async (key, known) => {
      log(key)
      return known[key]
    }
    const routes = controller()
      .get('/', apiKey({ header: 'x-key' }, answers, find), ({ name }) => name)
      .get('/fixed', apiKey({ header: 'x-key', secret: ['New', 'Old'] }), () => 'in')
      .get('/bearer', apiKey({ header: 'authorization', scheme: 'Bearer', secret: 'Key' }), () => 'in')
    return { controllers: [routes] }
  },
  async ({ send, expectLog }) => {
    await expectResponse(send('/', keyed('Good')), 200, 'Acme')
    for (const key of ['good', 'null', 'false', '']) await expectChallenge(send('/', keyed(key)), 401, keyChallenge)
    await expectChallenge(send('/'), 401, keyChallenge)
    await expectResponse(send('/', keyed('banned')), 403)
    await expectLog(['Good', 'good', 'null', 'false', 'banned'])

    for (const key of ['New', 'Old']) await expectResponse(send('/fixed', keyed(key)), 200, 'in')
    for (const key of ['new', 'Ne', 'Newer', '']) await expectChallenge(send('/fixed', keyed(key)), 401, keyChallenge)
    await expectChallenge(send('/fixed'), 401, keyChallenge)
    await expectResponse(send('/bearer', authorized('bearer Key')), 200, 'in')
    await expectInvalid(send('/bearer', bearer('key')))
  },
)

behaviour(
  'basic splits at the first colon, reads UTF-8, and refuses what is broken',
  () => {
    const anyone = basic((credentials) => credentials)
    const routes = controller()
      .get('/', anyone, (credentials) => credentials)
      .get('/fixed', basic({ name: 'ops', password: service(() => 'пароль') }), (name) => name)
    return { controllers: [routes] }
  },
  async ({ send, errors }) => {
    for (const password of ['a:b', 'пароль', '']) {
      await expectResponse(send('/', authorized(`BASIC ${encoded(`zoë:${password}`)}`)), 200, { name: 'zoë', password })
    }
    for (const broken of ['', '%%%', 'a', encoded('no colon'), encoded(':'), encoded('a:\n'), btoa('a:\xff')]) {
      await expectChallenge(send('/', authorized(`Basic ${broken}`)), 401, basicChallenge)
    }
    await expectChallenge(send('/'), 401, basicChallenge)
    await expectResponse(send('/fixed', authorized(`Basic ${encoded('ops:пароль')}`)), 200, 'ops')
    for (const wrong of ['ops:Пароль', 'dev:пароль', 'ops:']) {
      await expectChallenge(send('/fixed', authorized(`Basic ${encoded(wrong)}`)), 401, basicChallenge)
    }
    assert.deepEqual(await errors(), [])
  },
)

behaviour(
  'either takes the first login that holds, and else has every challenge',
  () => {
    const partner = apiKey({ header: 'x-key' }, (key) => key === 'k' && { sub: 'acme', scopes: ['read'] })
    const caller = either(jwt({ secret, issuer, audience }), jwt({ secret, issuer: 'other', audience }), partner)
    const routes = controller()
      .get('/', caller, ({ sub }) => sub)
      .get('/read', scopes(caller, 'read'), () => 'read')
      .get('/optional', optional(caller), (user) => user?.sub ?? 'guest')
    return { controllers: [routes] }
  },
  async ({ send }) => {
    await expectResponse(send('/', bearer(await sign())), 200, 'ada')
    await expectResponse(send('/', bearer(await sign({ iss: 'other' }))), 200, 'ada')
    await expectResponse(send('/', keyed('k')), 200, 'acme')
    await expectChallenge(send('/'), 401, `Bearer realm="api", ${keyChallenge}`)
    await expectResponse(send('/', keyed('bad')), 401, /The API key is not valid/)
    await expectInvalid(send('/', bearer('a.b.c')))
    await expectResponse(send('/read', keyed('k')), 200)
    await expectResponse(send('/read', bearer(await sign())), 403)
    await expectResponse(send('/optional'), 200, 'guest')
    await expectResponse(send('/optional', keyed('bad')), 401)
  },
)

behaviour(
  "a login of the app's own is optional where nothing that it reads was sent",
  () => {
    const find = (key) => (key === 'k' ? 'ada' : problem(401))
    const routes = controller()
      .get('/lenient', optional(login(derive(header('x-key', z.string().optional()), find))), (it) => it ?? 'guest')
      .get('/strict', optional(login(derive(header('x-key'), find))), (it) => it ?? 'guest')
    return { controllers: [routes] }
  },
  async ({ send }) => {
    for (const path of ['/lenient', '/strict']) {
      await expectResponse(send(path), 200, 'guest')
      await expectResponse(send(path, keyed('k')), 200, 'ada')
      await expectResponse(send(path, keyed('bad')), 401)
    }
  },
)
