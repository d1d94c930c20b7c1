import assert from 'node:assert/strict'
import { base64url } from 'jose'
import { body, controller } from 'springlet'
import { oidcLogin } from 'springlet/auth'
import { sessions } from 'springlet/session'
import * as z from 'zod'
import { behaviour } from '../support/behaviour.ts'
import { expectResponse, postJson } from '../support/expect.ts'
import { issuer, newKey, secret } from './tokens.ts'

const cookiesOf = ({ headers }) => ({
  headers: {
    cookie: headers
      .getSetCookie()
      .map((line) => line.split(';')[0])
      .join('; '),
  },
})

behaviour(
  'a public client signs in with the verifier of the challenge that it sent',
  ({ log }) => {
    const endpoints = { authorization_endpoint: `${issuer}/authorize`, token_endpoint: `${issuer}/token` }
    const answers = { '/.well-known/openid-configuration': { issuer, jwks_uri: `${issuer}/keys`, ...endpoints } }
    // The runtimes' tests have no network, so this stands in for the provider.
    globalThis.fetch = async (url, { body: form }) => {
      if (form) log(Object.fromEntries(form))
      return Response.json(answers[new URL(url).pathname])
    }
    const user = oidcLogin({ issuer, clientId: 'site', scopes: ['email'], parameters: { prompt: 'login' } })
    const site = controller()
      .get('/me', user, ({ sub }) => sub)
      .post('/provider', body(z.looseObject({})), (more) => void Object.assign(answers, more))
    return { controllers: [user.routes, site], use: [sessions({ secret })] }
  },
  async ({ send, logged, errors, origin }) => {
    const begun = await expectResponse(send('/auth/login?returnTo=/me'), 302)
    const asked = Object.fromEntries(new URL(begun.headers.get('location')).searchParams)
    assert.deepEqual(
      [asked.scope, asked.prompt, asked.redirect_uri],
      ['openid email', 'login', `${origin}/auth/callback`],
    )

    const key = await newKey('key', 'RS256')
    const idToken = await key.sign({ aud: 'site', nonce: asked.nonce, iat: Math.floor(Date.now() / 1000) })
    const tokens = { access_token: 'opaque', token_type: 'Bearer', id_token: idToken }
    await send('/provider', postJson({ '/keys': { keys: [key.jwk] }, '/token': tokens }))
    const back = await send(`/auth/callback?code=granted&state=${asked.state}`, cookiesOf(begun))
    assert.deepEqual(await errors(), [])
    assert.equal(back.headers.get('location'), '/me')
    await expectResponse(send('/me', cookiesOf(back)), 200, 'ada')

    const [{ code, client_id, code_verifier }] = await logged()
    const digest = await crypto.subtle.digest('SHA-256', new TextEncoder().encode(code_verifier))
    assert.deepEqual(
      [code, client_id, base64url.encode(new Uint8Array(digest))],
      ['granted', 'site', asked.code_challenge],
    )
  },
)

behaviour(
  "a client's id and secret are escaped only where they must be, and each kind of outage is a 503",
  ({ log }) => {
    const endpoints = { authorization_endpoint: `${issuer}/authorize`, token_endpoint: `${issuer}/token` }
    globalThis.fetch = async (_url, { body: form, headers }) => {
      if (!form) return Response.json({ issuer, jwks_uri: `${issuer}/keys`, ...endpoints })
      log(new Headers(headers).get('authorization'))
      // As workerd words it. It is no TypeError, and has no cause.
      if (form.get('code') === 'lost') throw new Error('Network connection lost.')
      return Response.json({ error: 'refused' }, { status: Number(form.get('code')) })
    }
    const user = oidcLogin({ issuer, clientId: '12-ab.apps.test', clientSecret: 'x_y-z+:é' })
    return { controllers: [user.routes], use: [sessions({ secret })] }
  },
  async ({ send, logged, errors }) => {
    const statuses = { 'code=lost': 503, 'code=429': 503, 'error=temporarily_unavailable': 503, 'code=400': 502 }
    for (const [query, status] of Object.entries(statuses)) {
      const begun = await send('/auth/login')
      const state = new URL(begun.headers.get('location')).searchParams.get('state')
      await expectResponse(send(`/auth/callback?${query}&state=${state}`, cookiesOf(begun)), status)
    }
    assert.equal((await errors()).length, 4)
    assert.equal((await logged())[0], `Basic ${btoa('12-ab.apps.test:x_y-z%2B%3A%C3%A9')}`)
  },
)
