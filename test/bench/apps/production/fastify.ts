import cors from '@fastify/cors'
import jwt from '@fastify/jwt'
import Fastify from 'fastify'
import * as z from 'zod'
import * as shop from './shared.ts'

const app = Fastify({ genReqId: () => crypto.randomUUID() })
app.setValidatorCompiler(({ schema }) => (data) => {
  const parsed = schema.safeParse(data)
  return parsed.success ? { value: parsed.data } : { error: parsed.error }
})
const { secret, issuer, audience } = shop.login
await app.register(cors, { origin: [shop.origin] })
await app.register(jwt, { secret, verify: { cache: 1000, allowedIss: issuer, allowedAud: audience } })
app.addHook('onRequest', ({ id }, reply, done) => {
  reply.headers(shop.securityHeaders).header('x-request-id', id)
  done()
})
app.addHook('onResponse', ({ method, url, id }, reply, done) => {
  shop.logRequest(method, url, reply.statusCode, performance.now() - reply.elapsedTime, id)
  done()
})

const onRequest = ({ headers }, reply, done) => (headers['x-key'] === 'open' ? done() : reply.code(401).send({}))
// A response schema gives it its fast serialiser, which also strips.
const written = (schema) => z.toJSONSchema(schema, { target: 'draft-7' })

app
  .get(
    '/orders',
    { onRequest, schema: { querystring: shop.Query, response: { 200: written(shop.Orders) } } },
    (request) => shop.listOrders(request.query.page),
  )
  .post(
    '/orders',
    { onRequest, schema: { body: shop.Draft, response: { 201: written(shop.Order) } } },
    (request, reply) => {
      reply.code(201)
      return shop.placeOrder(request.body)
    },
  )
  .get('/me', { onRequest: (request) => request.jwtVerify() }, (request) => shop.profileOf(request.user.sub))
  .get('/hooks', () => shop.log)

console.log(`${await app.listen({ port: 0, host: '127.0.0.1' })}/`)
