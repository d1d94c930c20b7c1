// An API as it is deployed: a request id, an access log, security headers, CORS, a login check, an asynchronous handler,
// and an answer that is stripped to its schema. Each contender does this with its own official parts.
import * as z from 'zod'

export const origin = 'https://shop.example'
export const login = {
  secret: 'only for the benchmark, and long enough',
  issuer: 'https://id.example',
  audience: 'shop',
}

export const Order = z.object({
  id: z.int(),
  customer: z.string(),
  total: z.number(),
  paid: z.boolean(),
  tags: z.array(z.string()),
})
export const Orders = z.array(Order)
export const Draft = Order.omit({ id: true })
export const Page = z.coerce.number().int().min(1)
export const Query = z.object({ page: Page })

export const orders = Array.from({ length: 20 }, (_, id) => ({
  id,
  customer: `Customer ${id}`,
  total: id * 9.5,
  paid: id % 2 === 1,
  tags: ['a', 'b'],
}))
const stored = orders.map((order) => ({ ...order, margin: 0.2 }))

export const listOrders = async (_page) => stored
export const placeOrder = async (draft) => ({ ...draft, id: 1, margin: 0.2 })
export const profileOf = async (name) => ({ name })

export const securityHeaders = {
  'content-security-policy': "base-uri 'self'; object-src 'none'; frame-ancestors 'self'",
  'cross-origin-opener-policy': 'same-origin-allow-popups',
  'referrer-policy': 'strict-origin-when-cross-origin',
  'x-content-type-options': 'nosniff',
  'x-frame-options': 'SAMEORIGIN',
}

/** Counts the log's lines, so that the check before timing can tell that they are written. Nothing is printed. */
export const log = { calls: 0, characters: 0 }

export function writeLine(entry) {
  if (entry.path === '/hooks') return
  log.calls++
  log.characters += JSON.stringify(entry).length
}

export const logRequest = (method, path, status, started, requestId) =>
  writeLine({ time: new Date().toISOString(), method, path, status, duration: performance.now() - started, requestId })
