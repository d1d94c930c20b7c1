import assert from 'node:assert/strict'
import { test } from 'node:test'
import Sqlite from 'libsql'
import { controller, createApp } from 'springlet'
import { createClient } from 'springlet/client'
import { cursorPaging, page, pageSql, paginate, paging } from 'springlet/paging'
import * as z from 'zod'

const byCursor = cursorPaging({ sort: { name: z.string(), score: z.number(), id: z.int() }, unique: 'id' })
const byNumber = paging({ sort: ['name', 'score'], unique: 'id' })

function open(t) {
  const db = new Sqlite(':memory:')
  t.after(() => db.close())
  db.exec('CREATE TABLE players (id INTEGER PRIMARY KEY, name TEXT NOT NULL, score REAL NOT NULL)')
  const insert = db.prepare('INSERT INTO players VALUES (?, ?, ?)')
  for (let id = 1; id <= 24; id++) insert.run([id, ["o'neil", '', 'zoë 🎲'][id % 3], (id % 4) / 10])
  const select = (it, limit, offset) => {
    const { where, values, orderBy } = pageSql(it)
    const sql = `SELECT * FROM players WHERE ${where} ORDER BY ${orderBy} LIMIT ? OFFSET ?`
    return db.prepare(sql).all([...values, limit, offset])
  }
  const routes = controller()
    .get('/cursor', byCursor, (it) => page(select(it, it.limit, 0), it))
    .get('/number', byNumber, (it) => page(select(it, it.size, it.offset), it, 24))
    .get('/unsorted', paging(), (it) => page(select(it, it.size, it.offset), it, 24))
  const app = createApp({ controllers: [routes] })
  const api = createClient('http://localhost', { fetch: (url, init) => app.fetch(new Request(url, init)) })
  const walk = async (path, query, visit = () => {}) => {
    const ids = []
    for await (const { id } of paginate(api, path, { query })) visit(id, ids.push(id))
    return ids
  }
  const ordered = (order) =>
    db
      .prepare(`SELECT id FROM players ORDER BY ${order}`)
      .all()
      .map(({ id }) => id)
  return { db, walk, ordered }
}

for (const [sort, order] of [
  [[], 'id'],
  ['name', 'name, id'],
  ['score,desc', 'score DESC, id DESC'],
  [['name,desc', 'score'], 'name DESC, score, id'],
]) {
  test(`rows that tie come once each, by ${order}`, async (t) => {
    const { walk, ordered } = open(t)
    for (const size of [1, 5, 8, 24]) {
      assert.deepEqual(await walk('/cursor', { sort, size }), ordered(order))
      assert.deepEqual(await walk('/number', { sort, size }), ordered(order))
    }
  })

  test(`each remaining row comes once when the cursor's row is deleted, by ${order}`, async (t) => {
    const { db, walk, ordered } = open(t)
    const expected = ordered(order)
    const remove = (id, count) => count % 5 || db.prepare('DELETE FROM players WHERE id = ?').run([id])
    assert.deepEqual(await walk('/cursor', { sort, size: 5 }, remove), expected)
    assert.equal(ordered(order).length, 20)
  })
}

test('a list with no sort still makes a valid query', async (t) => {
  assert.equal(new Set(await open(t).walk('/unsorted', {})).size, 24)
})

test('placeholders can be numbered', () => {
  assert.deepEqual(
    pageSql(byCursor.of({ sort: 'name,desc', after: { name: 'a', id: 7 } }), (index) => `$${index + 1}`),
    { orderBy: 'name desc, id desc', where: '(name <= $1 AND (name < $2 OR id < $3))', values: ['a', 'a', 7] },
  )
})
