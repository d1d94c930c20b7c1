import { created, download, problem, problemType, reply } from 'springlet'
import { type Paging, page, pageSql } from 'springlet/paging'
import * as z from 'zod'
import type { Sql } from './database.ts'

export const Wanted = z.object({ sku: z.string().regex(/^[a-z-]{1,20}$/), quantity: z.int().min(1).max(1000) })
export const Order = z.object({ id: z.int(), ...Wanted.shape, cents: z.int() })
export type Wanted = z.infer<typeof Wanted>
export type Order = z.infer<typeof Order>

export const UnknownSku = problemType(422, 'unknown-sku', z.object({ sku: z.string() }))
export const OutOfStock = problemType(409, 'out-of-stock', z.object({ sku: z.string(), available: z.int() }))

/** An effect runs after the commit, so the feed never tells of an order that was rolled back. */
export const announce = (customer: string, orders: Order[]) => ({ kind: 'announce', data: { customer, orders } })

function store({ sku, quantity }: Wanted, customer: string, sql: Sql): Order {
  const [item] = sql<{ cents: number; available: number }>('SELECT * FROM stock WHERE sku = ?', sku)
  if (!item) throw UnknownSku({ sku }, `We sell no ${sku}`)
  const { available } = item
  if (available < quantity) throw OutOfStock({ sku, available }, `Only ${available} of ${sku} are left`)
  sql('UPDATE stock SET available = available - ? WHERE sku = ?', quantity, sku)
  const insert = 'INSERT INTO orders VALUES (NULL, ?, ?, ?, ?) RETURNING id, sku, quantity, cents'
  return sql<Order>(insert, customer, sku, quantity, item.cents * quantity)[0] as Order
}

export function placeOrder(customer: string, wanted: Wanted, sql: Sql) {
  const order = store(wanted, customer, sql)
  return created(`/orders/${order.id}`, order, { effects: [announce(customer, [order])] })
}

/** One row that fails undoes those before it. */
export function importOrders(customer: string, rows: Wanted[], sql: Sql) {
  const orders = rows.map((wanted) => store(wanted, customer, sql))
  return reply({ imported: orders.length }, { effects: [announce(customer, orders)] })
}

const owned = 'SELECT id, sku, quantity, cents FROM orders WHERE customer = ?'

export function listOrders(customer: string, asked: Paging, sql: Sql) {
  const rows = sql<Order>(
    `${owned} ORDER BY ${pageSql(asked).orderBy} LIMIT ? OFFSET ?`,
    customer,
    asked.size,
    asked.offset,
  )
  const [count] = sql<{ total: number }>(`SELECT count(*) AS total FROM (${owned})`, customer)
  return page(rows, asked, count?.total ?? 0)
}

export const exportOrders = (customer: string, sql: Sql) =>
  download('orders.csv', sql<Order>(`${owned} ORDER BY id`, customer))

export const getOrder = (customer: string, id: number, sql: Sql) =>
  sql<Order>(`${owned} AND id = ?`, customer, id)[0] ?? problem(404, `No order ${id}`)

/** Version 2 names the currency. */
export const OrderV2 = Order.transform(({ cents, ...order }) => ({ ...order, total: { cents, currency: 'EUR' } }))
