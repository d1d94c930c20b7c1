import assert from 'node:assert/strict'
import { test } from 'node:test'
import { provide } from 'springlet'
import { createConduit } from './app.ts'
import { Database, database } from './database.ts'

const open = (db) => createConduit(provide(database, () => db))

test('it is ready while the database answers, and live regardless', async (t) => {
  t.mock.method(console, 'error', () => {})
  const db = new Database(':memory:')
  const app = open(db)
  const probe = async (name) => (await app.fetch(`http://localhost/api/health/${name}`)).status
  assert.equal(await probe('ready'), 200)
  db.run('DROP TABLE users', {})
  assert.deepEqual([await probe('ready'), await probe('live')], [503, 200])
})

test("the 21st login attempt in a minute is refused, in RealWorld's format", async (t) => {
  t.mock.timers.enable({ apis: ['Date'] })
  const app = open(new Database(':memory:'))
  const attempt = () =>
    app.fetch('http://localhost/api/users/login', {
      method: 'POST',
      headers: { 'content-type': 'application/json' },
      body: '{}',
    })
  for (let count = 0; count < 20; count++) assert.equal((await attempt()).status, 422)
  const refused = await attempt()
  assert.deepEqual([refused.status, refused.headers.get('retry-after')], [429, '60'])
  assert.match((await refused.json()).errors.body[0], /Try again in 60 s/)
})
