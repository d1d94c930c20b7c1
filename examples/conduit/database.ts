import { fileURLToPath } from 'node:url'
import Sqlite from 'libsql'
import { env, service } from 'springlet'
import * as z from 'zod'
import { Refusal } from './errors.ts'
import { migrations } from './migrations.ts'

/** libsql reads text back only as far as a NUL, so one user could go by another's name. */
function storable(values: object): object {
  const [name] = Object.entries(values).find(([, value]) => typeof value === 'string' && value.includes('\0')) ?? []
  if (name) throw new Refusal(422, name, "can't hold a NUL character")
  return values
}

/** SQLite, with each statement prepared once. */
export class Database {
  readonly #sqlite: Sqlite.Database
  readonly #statements = new Map<string, Sqlite.Statement>()

  /** Opens a file, or `:memory:`, and brings its schema up to date. */
  constructor(path: string, steps: readonly string[] = migrations) {
    this.#sqlite = new Sqlite(path, { timeout: 5000 })
    this.#sqlite.pragma('journal_mode = WAL')
    this.#sqlite.pragma('foreign_keys = ON')
    try {
      this.transaction(() => this.#migrate(path, steps))
    } catch (error) {
      this.close()
      throw error
    }
  }

  #migrate(path: string, steps: readonly string[]): void {
    const done = this.one<{ user_version: number }>('PRAGMA user_version').user_version
    if (done > steps.length) throw new Error(`${path} was written by a newer Conduit`)
    for (const step of steps.slice(done)) this.#sqlite.exec(step)
    this.#sqlite.pragma(`user_version = ${steps.length}`)
  }

  #prepare(sql: string): Sqlite.Statement {
    const statement = this.#statements.get(sql) ?? this.#sqlite.prepare(sql)
    this.#statements.set(sql, statement)
    return statement
  }

  /** `Row` is the caller's word for what its SQL selects. */
  all<Row>(sql: string, values: object = {}): Row[] {
    return this.#prepare(sql).all(storable(values)) as Row[]
  }

  /** For a statement that always gives a row, such as a count or an insert with `RETURNING`. */
  one<Row>(sql: string, values: object = {}): Row {
    const [row] = this.all<Row>(sql, values)
    if (!row) throw new Error(`No row came from: ${sql}`)
    return row
  }

  run(sql: string, values: object): void {
    this.#prepare(sql).run(storable(values))
  }

  /** All or nothing. The write lock is taken first, so what `work` checks still holds when it writes. */
  transaction<T>(work: () => T): T {
    return this.#sqlite.transaction(work).immediate()
  }

  close(): void {
    this.#sqlite.close()
  }
}

const Settings = z.object({ CONDUIT_DB: z.string().default(fileURLToPath(new URL('conduit.db', import.meta.url))) })

export const database = service(env(Settings), (settings) => new Database(settings.CONDUIT_DB))
