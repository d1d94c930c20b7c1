import {
  body,
  controller,
  createApp,
  derive,
  eventsOf,
  fails,
  param,
  produces,
  provide,
  returns,
  signal,
  status,
} from 'springlet'
import { anonymous, denyByDefault, scopes } from 'springlet/auth'
import { csv } from 'springlet/converters'
import { openApi } from 'springlet/openapi'
import { health, rateLimit } from 'springlet/operations'
import { paging } from 'springlet/paging'
import { apiVersions, version } from 'springlet/versions'
import * as z from 'zod'
import { type Database, database, transaction } from './database.ts'
import { announcements, placed, watchOrders } from './feed.ts'
import { claims, customer } from './login.ts'
import {
  exportOrders,
  getOrder,
  importOrders,
  listOrders,
  Order,
  OrderV2,
  OutOfStock,
  placeOrder,
  UnknownSku,
  Wanted,
} from './orders.ts'

const writer = scopes(claims, 'orders:write')
const refusals = fails(UnknownSku, OutOfStock)
const sheet = csv({ columns: Object.keys(Order.shape) })
const id = param('id', z.int())
const pages = paging({ sort: ['id', 'cents'], unique: 'id' })

const orders = controller('/orders')
  .use(rateLimit({ limit: 60, seconds: 60, by: customer }), announcements)
  .get('/', returns(z.array(Order)), customer, pages, transaction, listOrders)
  .post('/', writer, refusals, status(201), returns(Order), customer, body(Wanted), transaction, placeOrder)
  .get('/:id', version('1'), returns(Order), customer, id, transaction, getOrder)
  .get('/:id', version('2+'), returns(OrderV2), customer, id, transaction, getOrder)
  .post('/import', writer, refusals, csv(), customer, body(z.array(Wanted).max(1000)), transaction, importOrders)
  .get('/export', sheet, produces('text/csv'), returns(z.array(Order)), customer, transaction, exportOrders)
  .get('/feed', returns(eventsOf(Order)), customer, placed, signal, watchOrders)

const probes = health({ database: derive(database, (db) => db.transaction(async (sql) => sql('SELECT 1'))) })
const open = controller().use(anonymous).mount(probes).mount(openApi())

export const createOrders = (connect: () => Database) =>
  createApp({
    controllers: [orders, open],
    use: [denyByDefault(), apiVersions({ header: 'API-Version', default: '1' }), provide(database, connect)],
  })

export type OrdersApp = ReturnType<typeof createOrders>
