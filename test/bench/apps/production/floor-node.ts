// The same work by hand: no router, no negotiation, no limits, and of a token only the signature is checked.
import { createHmac, timingSafeEqual } from 'node:crypto'
import { createServer } from 'node:http'
import * as shop from './shared.ts'

function subjectOf(authorization) {
  const [header, claims, signature] = authorization.slice('Bearer '.length).split('.')
  const expected = createHmac('sha256', shop.login.secret).update(`${header}.${claims}`).digest()
  const given = Buffer.from(signature, 'base64url')
  const isSigned = given.length === expected.length && timingSafeEqual(given, expected)
  return isSigned && JSON.parse(Buffer.from(claims, 'base64url')).sub
}

function listener(request, response) {
  const { method, url, headers } = request
  const started = performance.now()
  const id = crypto.randomUUID()
  const answer = (status, value) => {
    const text = JSON.stringify(value)
    response
      .writeHead(status, {
        ...shop.securityHeaders,
        'content-type': 'application/json',
        'content-length': Buffer.byteLength(text),
        'x-request-id': id,
        vary: 'Origin',
        'access-control-allow-origin': shop.origin,
      })
      .end(text)
    shop.logRequest(method, url, status, started, id)
  }
  if (url === '/me') {
    const subject = subjectOf(headers.authorization)
    return subject ? shop.profileOf(subject).then((profile) => answer(200, profile)) : answer(401, {})
  }
  if (url === '/hooks') return answer(200, shop.log)
  if (headers['x-key'] !== 'open') return answer(401, {})
  if (method === 'GET')
    return shop.listOrders(shop.Page.parse(url.split('=')[1])).then((all) => answer(200, shop.Orders.parse(all)))
  let text = ''
  request.on('data', (chunk) => (text += chunk))
  request.on('end', () =>
    shop.placeOrder(shop.Draft.parse(JSON.parse(text))).then((order) => answer(201, shop.Order.parse(order))),
  )
}

const server = createServer(listener).listen(0, '127.0.0.1', () =>
  console.log(`http://127.0.0.1:${server.address().port}/`),
)
