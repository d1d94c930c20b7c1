import { cors } from '@elysiajs/cors'
import { jwt } from '@elysiajs/jwt'
import { Elysia } from 'elysia'
import * as shop from './shared.ts'

const { secret, issuer, audience } = shop.login
const beforeHandle = ({ headers, status }) => (headers['x-key'] === 'open' ? undefined : status(401, {}))

// The log is written ahead of the answer, as a Worker would not run a later hook.
export const build = (adapter) =>
  new Elysia({ adapter })
    .use(cors({ origin: [shop.origin], credentials: false }))
    .use(jwt({ secret }))
    .headers(shop.securityHeaders)
    .derive(({ set }) => {
      set.headers['x-request-id'] = crypto.randomUUID()
      return { started: performance.now() }
    })
    .onAfterHandle(({ request, path, set, started }) => {
      shop.logRequest(request.method, path, set.status, started, set.headers['x-request-id'])
    })
    .get('/orders', async ({ query }) => shop.Orders.parse(await shop.listOrders(query.page)), {
      beforeHandle,
      query: shop.Query,
    })
    .post('/orders', async ({ body, status }) => status(201, shop.Order.parse(await shop.placeOrder(body))), {
      beforeHandle,
      body: shop.Draft,
    })
    .get('/me', async ({ jwt, headers, status }) => {
      const claims = await jwt.verify(headers.authorization.slice('Bearer '.length), { issuer, audience })
      return claims ? shop.profileOf(claims.sub) : status(401, {})
    })
    .get('/hooks', () => shop.log)
