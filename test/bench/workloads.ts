import assert from 'node:assert/strict'

const user = { name: 'Ada Lovelace', email: 'ada@example.com', age: 36, admin: false }
const post = (path, value) => ({
  path,
  method: 'POST',
  headers: { 'content-type': 'application/json' },
  body: JSON.stringify(value),
})

export const workloads = {
  param: { path: '/user/123', status: 200, answer: { id: 123, name: 'Ada' } },
  body: { ...post('/user', user), status: 201, answer: user },
  chain: {
    path: '/chain/123?page=2',
    headers: { 'x-tenant': 'acme' },
    status: 200,
    answer: { id: 123, page: 2, tenant: 'acme' },
    hooks: 6,
  },
  'not found': { path: '/nothing/here', status: 404 },
  // Elysia answers 422, and each has its own format for the three errors.
  invalid: { ...post('/user', { name: '', email: 'ada@example.com', age: 'old' }), status: [400, 422] },
  '100 KB': { ...post('/users', Array(1350).fill(user)), status: 200, answer: { count: 1350 } },
}

/** Fails unless a contender gives the agreed answer, runs all its hooks for it, and turns a stranger away. */
export async function verify(origin, name, { path, status, answer, hooks = 0, sent = [], refused, ...init }) {
  const calls = async () => (await (await fetch(`${origin}/hooks`)).json()).calls
  const before = await calls()
  const response = await fetch(origin + path, init)
  const text = await response.text()
  assert.ok([status].flat().includes(response.status), `${name} ${path}: ${response.status} ${text}`)
  if (answer) assert.deepEqual(JSON.parse(text), answer, name)
  assert.equal((await calls()) - before, hooks, `${name} ${path}: hooks`)
  for (const header of sent) assert.ok(response.headers.has(header), `${name} ${path}: ${header}`)
  if (!refused) return
  const stranger = await fetch(origin + path, { ...init, headers: { ...init.headers, ...refused } })
  assert.equal(stranger.status, 401, `${name} ${path}: ${await stranger.text()}`)
}
