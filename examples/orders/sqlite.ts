import Sqlite from 'libsql'
import { type Database, type Sql, tables } from './database.ts'

/** Opens a file, or `:memory:`. A connection has one transaction at a time, so requests take turns. */
export function openSqlite(path: string): Database & { close(): void } {
  const db = new Sqlite(path)
  db.exec(tables)
  const sql: Sql = (text, ...values) => db.prepare(text).all(values) as never[]
  let last: Promise<unknown> = Promise.resolve()
  return {
    transaction(work) {
      const turn = last.then(async () => {
        db.exec('BEGIN')
        try {
          const outcome = await work(sql)
          db.exec('COMMIT')
          return outcome
        } finally {
          if (db.inTransaction) db.exec('ROLLBACK')
        }
      })
      last = turn.catch(() => {})
      return turn
    },
    close: () => void db.close(),
  }
}
