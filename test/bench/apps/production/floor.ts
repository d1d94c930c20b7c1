// The same work by hand on the Fetch API. Of a token, only the signature is checked.
import * as shop from './shared.ts'

const encode = (text) => new TextEncoder().encode(text)
const decode = (text) => atob(text.replaceAll('-', '+').replaceAll('_', '/'))
let key = null

async function subjectOf(authorization) {
  const [header, claims, signature] = authorization.slice('Bearer '.length).split('.')
  const algorithm = { name: 'HMAC', hash: 'SHA-256' }
  key ??= await crypto.subtle.importKey('raw', encode(shop.login.secret), algorithm, false, ['verify'])
  const bytes = Uint8Array.from(decode(signature), (character) => character.charCodeAt(0))
  return (
    (await crypto.subtle.verify('HMAC', key, bytes, encode(`${header}.${claims}`))) && JSON.parse(decode(claims)).sub
  )
}

async function route(request, target) {
  if (target === '/me') {
    const subject = await subjectOf(request.headers.get('authorization'))
    return subject ? [200, await shop.profileOf(subject)] : [401, {}]
  }
  if (target === '/hooks') return [200, shop.log]
  if (request.headers.get('x-key') !== 'open') return [401, {}]
  if (request.method === 'GET')
    return [200, shop.Orders.parse(await shop.listOrders(shop.Page.parse(target.split('=')[1])))]
  return [201, shop.Order.parse(await shop.placeOrder(shop.Draft.parse(await request.json())))]
}

export default {
  async fetch(request) {
    const started = performance.now()
    const id = crypto.randomUUID()
    const target = request.url.slice(request.url.indexOf('/', 8))
    const [status, value] = await route(request, target)
    const headers = {
      ...shop.securityHeaders,
      'x-request-id': id,
      vary: 'Origin',
      'access-control-allow-origin': shop.origin,
    }
    shop.logRequest(request.method, target, status, started, id)
    return Response.json(value, { status, headers })
  },
}
