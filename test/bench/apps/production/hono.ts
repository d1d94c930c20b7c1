import { zValidator } from '@hono/zod-validator'
import { Hono } from 'hono'
import { cors } from 'hono/cors'
import { jwt } from 'hono/jwt'
import { requestId } from 'hono/request-id'
import { secureHeaders } from 'hono/secure-headers'
import * as shop from './shared.ts'

// It sends only the headers that the others do.
const security = {
  contentSecurityPolicy: { baseUri: ["'self'"], objectSrc: ["'none'"], frameAncestors: ["'self'"] },
  ...Object.fromEntries(
    [
      'crossOriginResourcePolicy',
      'originAgentCluster',
      'strictTransportSecurity',
      'xDnsPrefetchControl',
      'xDownloadOptions',
      'xPermittedCrossDomainPolicies',
      'xXssProtection',
    ].map((name) => [name, false]),
  ),
}

async function accessLog(c, next) {
  const started = performance.now()
  await next()
  shop.logRequest(c.req.method, c.req.path, c.res.status, started, c.get('requestId'))
}

const keyed = (c, next) => (c.req.header('x-key') === 'open' ? next() : c.json({}, 401))

// Given text, it would import the key for each token. A Worker cannot import one at its top level.
let verify = null
async function prepareLogin() {
  const { secret, issuer, audience } = shop.login
  const algorithm = { name: 'HMAC', hash: 'SHA-256' }
  const key = await crypto.subtle.importKey('raw', new TextEncoder().encode(secret), algorithm, false, ['verify'])
  verify = jwt({ secret: key, alg: 'HS256', verification: { iss: issuer, aud: audience } })
}
const loggedIn = (c, next) => (verify ? verify(c, next) : prepareLogin().then(() => verify(c, next)))

export default new Hono()
  .use(requestId(), accessLog, secureHeaders(security), cors({ origin: [shop.origin] }))
  .get('/orders', keyed, zValidator('query', shop.Query), async (c) =>
    c.json(shop.Orders.parse(await shop.listOrders(c.req.valid('query').page))),
  )
  .post('/orders', keyed, zValidator('json', shop.Draft), async (c) =>
    c.json(shop.Order.parse(await shop.placeOrder(c.req.valid('json'))), 201),
  )
  .get('/me', loggedIn, async (c) => c.json(await shop.profileOf(c.get('jwtPayload').sub)))
  .get('/hooks', (c) => c.json(shop.log))
