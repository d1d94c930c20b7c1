import assert from 'node:assert/strict'
import { mkdtempSync, rmSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { test } from 'node:test'
import { Database } from './database.ts'

test('migrations run once, keep the data, and apply whole or not at all', (t) => {
  const folder = mkdtempSync(join(tmpdir(), 'conduit-'))
  t.after(() => rmSync(folder, { recursive: true }))
  const path = join(folder, 'test.db')
  const first = "CREATE TABLE notes (text); INSERT INTO notes VALUES ('kept')"
  const second = 'ALTER TABLE notes ADD stars DEFAULT 0'
  new Database(path, [first]).close()
  assert.throws(() => new Database(path, [first, second, 'NOT SQL']), /syntax error/)
  const upgraded = new Database(path, [first, second])
  assert.deepEqual(upgraded.all('SELECT * FROM notes'), [{ text: 'kept', stars: 0 }])
  upgraded.close()
  assert.throws(() => new Database(path, [first]), /newer Conduit/)
})

test('text that would be read back cut short is refused', () => {
  const db = new Database(':memory:', ['CREATE TABLE notes (text)'])
  assert.throws(() => db.run('INSERT INTO notes VALUES (:text)', { text: 'ann\0x' }), { status: 422, subject: 'text' })
  assert.deepEqual(db.all('SELECT * FROM notes'), [])
})
