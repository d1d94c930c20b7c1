import { createOrders, type OrdersApp } from './app.ts'
import { type Sql, tables } from './database.ts'

interface Storage {
  sql: { exec(text: string, ...values: unknown[]): { toArray(): never[] } }
  transaction<T>(work: () => Promise<T>): Promise<T>
}
type Bindings = { SHOP: { getByName(name: string): { fetch(request: Request): Promise<Response> } } }

/** The app runs in one Durable Object, on its SQLite, so all callers share the stock, the counts and the feed. */
export class Shop {
  readonly fetch: (request: Request) => ReturnType<OrdersApp['fetch']>

  constructor({ storage }: { storage: Storage }, bindings: Bindings) {
    const sql: Sql = (text, ...values) => storage.sql.exec(text, ...values).toArray()
    sql(tables)
    const app = createOrders(() => ({ transaction: (work) => storage.transaction(() => work(sql)) }))
    this.fetch = (request) => app.fetch(request, bindings)
  }
}

export default { fetch: (request: Request, { SHOP }: Bindings) => SHOP.getByName('shop').fetch(request) }
