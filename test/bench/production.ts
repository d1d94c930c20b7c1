import { createHmac } from 'node:crypto'
import { login, orders, origin, securityHeaders } from './apps/production/shared.ts'

const encode = (value) => Buffer.from(JSON.stringify(value)).toString('base64url')

function tokenOf(caller) {
  const claims = { sub: `user${caller}`, iss: login.issuer, aud: login.audience, exp: 4e9 }
  const signed = `${encode({ alg: 'HS256', typ: 'JWT' })}.${encode(claims)}`
  return `${signed}.${createHmac('sha256', login.secret).update(signed).digest('base64url')}`
}

const { id: _, ...draft } = orders[1]
const common = {
  origin,
  accept: 'application/json, text/plain, */*',
  'accept-encoding': 'gzip, br',
  'user-agent': 'Mozilla/5.0',
}
const checks = { hooks: 1, sent: ['x-request-id', 'access-control-allow-origin', ...Object.keys(securityHeaders)] }
const keyed = { ...checks, headers: { ...common, 'x-key': 'open' }, refused: { 'x-key': 'wrong' } }

const loggedIn = (callers) => ({
  ...checks,
  path: '/me',
  headers: { ...common, authorization: `Bearer ${tokenOf(0)}` },
  refused: { authorization: `Bearer ${tokenOf(0).replace(/[^.]+$/, tokenOf(1).split('.')[2])}` },
  tokens: Array.from({ length: callers }, (_, caller) => tokenOf(caller)),
  status: 200,
  answer: { name: 'user0' },
})

export const productionWorkloads = () => ({
  list: { ...keyed, path: '/orders?page=2', status: 200, answer: orders },
  body: {
    ...keyed,
    path: '/orders',
    method: 'POST',
    headers: { ...keyed.headers, 'content-type': 'application/json' },
    body: JSON.stringify(draft),
    status: 201,
    answer: orders[1],
  },
  jwt: loggedIn(500),
  // So many that no contender's cache still holds one when its turn comes again.
  'new jwt': loggedIn(100_000),
})
