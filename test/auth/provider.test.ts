// Against oidc-provider, a certified implementation, on loopback.
import assert from 'node:assert/strict'
import { test } from 'node:test'
import { exportJWK } from 'jose'
import Provider from 'oidc-provider'
import { controller, createApp } from 'springlet'
import { anonymous, denyByDefault, jwt, oidcLogin, optional, scopes } from 'springlet/auth'
import { csrf, secureHeaders } from 'springlet/filters'
import { serve } from 'springlet/node'
import { openApi } from 'springlet/openapi'
import { sessions } from 'springlet/session'
import { swaggerUi } from 'springlet/swagger-ui'
import { testClient } from 'springlet/testing'
import { functionViews, html } from 'springlet/views'
import { needsChromium, openPhone } from '../support/chromium.ts'
import { listen } from './loopback.ts'
import { bearer, newKey, secret, sign } from './tokens.ts'

const jwks = { keys: [await exportJWK((await newKey('key', 'RS256')).privateKey)] }
const clientSecret = 'a secret: with + signs'

/** Its own pages load a font from the internet, so these stand in for them. */
function startProvider(t, { server, origin }, client) {
  for (const level of ['warn', 'info']) t.mock.method(console, level, () => {})
  const provider = new Provider(origin, {
    jwks,
    clients: [{ client_id: 'shop', client_secret: clientSecret, ...client }],
    cookies: { keys: [secret] },
    claims: { profile: ['name'] },
    pkce: { required: () => true },
    findAccount: (_, sub) => ({ accountId: sub, claims: () => ({ sub, name: 'Ada Lovelace' }) }),
    renderError: (context, out) => Object.assign(context, { body: out }),
    features: {
      devInteractions: { enabled: false },
      clientCredentials: { enabled: true },
      resourceIndicators: { getResourceServerInfo: () => ({ scope: 'read write', accessTokenFormat: 'jwt' }) },
      rpInitiatedLogout: {
        logoutSource(context, form) {
          context.body = `${form}<button form="op.logoutForm" name="logout" value="yes">Yes</button>`
        },
      },
    },
  })
  const answer = provider.callback()
  server.on('request', async (request, response) => {
    if (!request.url.startsWith('/interaction/')) return answer(request, response)
    if (request.method === 'GET') {
      return response.setHeader('content-type', 'text/html').end('<form method="post"><button>I am Ada</button></form>')
    }
    const grant = new provider.Grant({ accountId: 'ada', clientId: 'shop' })
    grant.addOIDCScope('openid profile email')
    const outcome = { login: { accountId: 'ada' }, consent: { grantId: await grant.save() } }
    await provider.interactionFinished(request, response, outcome)
  })
}

async function start(t, options) {
  const server = await serve(createApp(options), { port: 0, hostname: '127.0.0.1', signals: [], shutdownTimeout: 100 })
  t.after(server.close)
  // To a browser this is another site than the provider's 127.0.0.1, so SameSite applies.
  return server.url.replace('127.0.0.1', 'localhost')
}

test("jwt takes the provider's access tokens, by discovery", async (t) => {
  const at = await listen(t)
  startProvider(t, at, { grant_types: ['client_credentials'], response_types: [], redirect_uris: [] })
  async function tokenFor(resource) {
    const form = { grant_type: 'client_credentials', client_id: 'shop', client_secret: clientSecret, scope: 'read' }
    const answer = await fetch(`${at.origin}/token`, {
      method: 'POST',
      body: new URLSearchParams({ ...form, resource }),
    })
    return bearer((await answer.json()).access_token)
  }
  const claims = jwt({ issuer: at.origin, audience: 'urn:orders', type: 'at+jwt' })
  const orders = controller()
    .get('/', scopes(claims, 'read'), claims, ({ sub }) => sub)
    .post('/', scopes(claims, 'write'), () => 'placed')
  const client = testClient(createApp({ controllers: [orders] }))
  const token = await tokenFor('urn:orders')
  await client.get('/', token).expect(200, 'shop')
  await client.post('/', token).expect(403)
  await client.get('/', await tokenFor('urn:billing')).expect(401, /aud/)
})

test('in a browser', needsChromium, async (t) => {
  const { page } = await openPhone(t)

  await t.test('a visitor signs in, comes back to the page that was asked for, and signs out', async (t) => {
    const at = await listen(t)
    const user = oidcLogin({ issuer: at.origin, clientId: 'shop', clientSecret })
    const signOut = html`<form method="post" action="/auth/logout"><button>Sign out</button></form>`
    const pages = controller()
      .get('/', anonymous, optional(user), (claims) => html`<h1>${claims?.name ?? 'Guest'}</h1>`)
      .get('/orders', user, ({ name }) => html`<h1>Orders of ${name}</h1>${signOut}`)
    const use = [secureHeaders(), csrf(), sessions({ secret }), denyByDefault(), functionViews({})]
    const site = await start(t, { controllers: [user.routes, pages], use })
    startProvider(t, at, { redirect_uris: [`${site}/auth/callback`], post_logout_redirect_uris: [`${site}/`] })

    await page.goto(`${site}/orders?page=2`)
    await page.getByText('I am Ada').click()
    assert.equal(await page.textContent('h1'), 'Orders of Ada Lovelace')
    assert.equal(page.url(), `${site}/orders?page=2`)
    assert.deepEqual(
      (await page.context().cookies(site)).map(({ name }) => name),
      ['session'],
    )

    await page.getByText('Sign out').click()
    await page.getByText('Yes').click()
    assert.equal(await page.textContent('h1'), 'Guest')
    await page.goto(`${site}/orders`)
    assert.equal(await page.textContent('button'), 'I am Ada')
  })

  await t.test("Swagger UI's Authorize button logs in, with no doc({ security })", async (t) => {
    const api = controller().get('/me', jwt({ secret, issuer: false, audience: false }), ({ sub }) => sub)
    const site = await start(t, { controllers: [api, openApi(), swaggerUi()] })
    await page.goto(`${site}/docs`)
    await page.click('.btn.authorize')
    await page.fill('.auth-container input', await sign())
    await page.click('.auth-btn-wrapper .authorize')
    await page.click('.btn-done')
    await page.click('.opblock-summary-control')
    await page.locator('.try-out__btn:not(.cancel), .execute').first().click()
    const answered = page.waitForResponse(`${site}/me`)
    await page.click('.execute')
    assert.equal(await (await answered).text(), 'ada')
  })
})
