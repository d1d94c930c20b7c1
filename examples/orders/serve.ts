import { serve } from 'springlet/node'
import { createOrders } from './app.ts'
import { signToken } from './login.ts'
import { openSqlite } from './sqlite.ts'

process.env.JWT_SECRET ??= crypto.randomUUID()
const { url } = await serve(createOrders(() => openSqlite(process.env.ORDERS_DB ?? ':memory:')))

console.log(`Orders is listening on ${url}. Take Ada's token, which lasts a day, and try these:

AUTH='Authorization: Bearer ${await signToken(process.env.JWT_SECRET, 'ada', 'orders:write')}'
curl -H "$AUTH" ${url}/orders -H 'Content-Type: application/json' -d '{"sku":"tea","quantity":2}'
curl -H "$AUTH" ${url}/orders/1 -H 'API-Version: 2'
curl -H "$AUTH" ${url}/orders/import -H 'Content-Type: text/csv' --data-binary $'sku,quantity\\ntea,1\\ncoffee,9'
curl -H "$AUTH" '${url}/orders?size=1&sort=cents,desc' -i
curl -H "$AUTH" ${url}/orders/export
curl ${url}/health/ready
curl -H "$AUTH" ${url}/orders/feed -N`)
