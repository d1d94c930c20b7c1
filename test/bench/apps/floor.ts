// The least that a server can do for these requests: no router, no negotiation, no limits.
import { hook, hooks, Id, Page, Tenant, User, Users } from './shared.ts'

function get(target, tenant) {
  if (target.startsWith('/user/')) return [200, { id: Id.parse(target.slice(6)), name: 'Ada' }]
  if (!target.startsWith('/chain/')) return target === '/hooks' ? [200, hooks] : [404, { title: 'Not Found' }]
  const mark = target.indexOf('?')
  for (let count = 0; count < 6; count++) hook()
  const page = Page.parse(new URLSearchParams(target.slice(mark)).get('page'))
  return [200, { id: Id.parse(target.slice(7, mark)), page, tenant: Tenant.parse(tenant()) }]
}

function post(target, value) {
  const { issues, value: valid } = (target === '/user' ? User : Users)['~standard'].validate(value)
  if (issues) return [400, { errors: issues.map(({ path, message }) => ({ path, message })) }]
  return target === '/user' ? [201, valid] : [200, { count: valid.length }]
}

function write(response, [status, value]) {
  const text = JSON.stringify(value)
  response
    .writeHead(status, { 'content-type': 'application/json', 'content-length': Buffer.byteLength(text) })
    .end(text)
}

export function listener(request, response) {
  if (request.method === 'GET')
    return write(
      response,
      get(request.url, () => request.headers['x-tenant']),
    )
  const chunks = []
  request.on('data', (chunk) => chunks.push(chunk))
  request.on('end', () =>
    write(response, post(request.url, JSON.parse((chunks.length > 1 ? Buffer.concat(chunks) : chunks[0]).toString()))),
  )
}

const respond = ([status, value]) => Response.json(value, { status })

/** `read` gives a request's JSON to `next`. */
export const worker = (read) => ({
  fetch(request) {
    const target = request.url.slice(request.url.indexOf('/', 8))
    if (request.method === 'GET') return respond(get(target, () => request.headers.get('x-tenant')))
    return read(request, (value) => respond(post(target, value)))
  },
})

export default worker((request, next) => request.json().then(next))
