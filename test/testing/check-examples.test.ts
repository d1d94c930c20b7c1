import assert from 'node:assert/strict'
import { readdirSync } from 'node:fs'
import { test } from 'node:test'
import { provide, routeTable } from 'springlet'
import { checkRoutes } from 'springlet/testing'
import * as z from 'zod'
import chat from '../../examples/chat/app.ts'
import { currentUser } from '../../examples/chat/login.ts'
import clinic from '../../examples/clinic/app.ts'
import { createConduit } from '../../examples/conduit/app.ts'
import { Database, database } from '../../examples/conduit/database.ts'
import envelope from '../../examples/envelope/app.ts'
import { createOrders } from '../../examples/orders/app.ts'
import { claims } from '../../examples/orders/login.ts'
import { openSqlite } from '../../examples/orders/sqlite.ts'
import users from '../../examples/users/app.ts'
import worker, { bindings } from '../../examples/worker/app.ts'

const seed = Number(process.env.SEED ?? 1)

function checkClinic() {
  const form = { username: 'vet', password: 'springlet' }
  const pet = { params: { ownerId: 1, petId: 1 } }
  const below = routeTable(clinic).filter(({ path }) => path.includes(':ownerId'))
  return checkRoutes(clinic, {
    seed,
    runs: 8,
    document: false,
    async headers(client) {
      const { headers } = await client.post('/login', { form })
      const cookies = headers.getSetCookie().map((line) => line.split(';')[0])
      return { accept: 'text/html', cookie: cookies.join('; ') }
    },
    examples: {
      'POST /login': { form },
      ...Object.fromEntries(below.map(({ method, path }) => [`${method} ${path}`, pet])),
    },
  })
}

async function checkConduit() {
  const app = createConduit()
  const names = routeTable(app).map(({ method, path }) => `${method} ${path}`)
  const article = { title: 'On Tea', description: 'Leaves', body: 'Steep.' }
  const check = (runs, skip) =>
    checkRoutes(app, {
      seed,
      runs,
      skip,
      document: { errorBody: z.object({ errors: z.object({ body: z.array(z.string()) }) }) },
      use: [provide(database, () => new Database(':memory:'))],
      headers: signUp(article),
      examples: Object.fromEntries(names.map((name) => [name, { params: { slug: 'on-tea', username: 'ann', id: 1 } }])),
    })
  // Hashing a password is slow on purpose, so these get few requests.
  const hashing = ['POST /api/users', 'POST /api/users/login', 'PUT /api/user']
  const others = names.filter((name) => !hashing.includes(name))
  return [...(await check(2, others)), ...(await check(10, hashing))]
}

/** Registers once, and writes the article again whenever a request has renamed or deleted it. */
function signUp(article) {
  const user = { username: 'ann', email: 'ann@example.com', password: 'correct horse' }
  const headers = {}
  return async (client) => {
    headers.authorization ??= `Token ${(await client.post('/api/users', { json: { user } })).body.user.token}`
    const { status } = await client.get('/api/articles/on-tea')
    if (status === 404) await client.post('/api/articles', { headers, json: { article } }).expect(201)
    return headers
  }
}

function checkWorker() {
  const kept = new Map([['tea', 'https://example.com/']])
  const LINKS = { get: async (key) => kept.get(key) ?? null, put: async (key, value) => void kept.set(key, value) }
  return checkRoutes(worker, {
    seed,
    use: [provide(bindings, () => ({ LINKS, LINK_DAYS: 1 }))],
    examples: { 'GET /:code': { params: { code: 'tea' } } },
  })
}

function checkOrders() {
  const tea = { sku: 'tea', quantity: 1 }
  return checkRoutes(
    createOrders(() => openSqlite(':memory:')),
    {
      seed,
      runs: 8,
      use: [provide(claims, () => ({ sub: 'ada', scope: 'orders:write' }))],
      examples: {
        'POST /orders': { json: tea },
        'POST /orders/import': { json: [tea, tea] },
        'GET /orders/:id': { params: { id: 1 } },
      },
    },
  )
}

const checks = {
  chat: () => checkRoutes(chat, { seed, runs: 8, document: false, use: [provide(currentUser, () => 'Ada')] }),
  clinic: checkClinic,
  conduit: checkConduit,
  envelope: () =>
    checkRoutes(envelope, {
      seed,
      examples: {
        'GET /items/:sku': { params: { sku: 'tea' } },
        'POST /orders': { json: { sku: 'tea', quantity: 1 } },
      },
    }),
  orders: checkOrders,
  users: () => checkRoutes(users, { seed }),
  worker: checkWorker,
}

test('every example is checked', () => {
  const folders = readdirSync(new URL('../../examples/', import.meta.url), { withFileTypes: true })
  const names = folders.filter((each) => each.isDirectory()).map(({ name }) => name)
  assert.deepEqual(Object.keys(checks).sort(), names.sort())
})

for (const [name, check] of Object.entries(checks)) {
  test(`checkRoutes finds nothing wrong with the ${name} example`, async () => {
    const checked = await check()
    assert.ok(checked.some(({ reached, invalid }) => reached > 1 && invalid > 1))
  })
}
