import { body, controller, createApp, guard, header, problem, query, returns, status } from 'springlet'
import { jwt } from 'springlet/auth'
import { accessLog, cors, requestId, secureHeaders } from 'springlet/filters'
import * as z from 'zod'
import * as shop from './shared.ts'

const keyed = guard(header('x-key', z.string().optional()), (key) => (key === 'open' ? undefined : problem(401)))

const routes = controller()
  .get('/orders', keyed, query('page', shop.Page), returns(shop.Orders), shop.listOrders)
  .post('/orders', keyed, body(shop.Draft), status(201), returns(shop.Order), shop.placeOrder)
  .get('/me', jwt(shop.login), ({ sub }) => shop.profileOf(sub))
  .get('/hooks', () => shop.log)

export default createApp({
  controllers: [routes],
  use: [requestId(), accessLog({ log: shop.writeLine }), secureHeaders(), cors({ origins: [shop.origin] })],
})
