import { scoped, token } from 'springlet'

/** Runs one statement. `Row` is the caller's word for what it selects. */
export type Sql = <Row>(text: string, ...values: (string | number)[]) => Row[]

export interface Database {
  /** All or nothing, and one at a time. */
  transaction<T>(work: (sql: Sql) => Promise<T>): Promise<T>
}

export const database = token<Database>('database')

/** It goes last among a route's parts, so that a slow upload holds no lock. */
export const transaction = scoped(database, (use, db) => db.transaction(use))

export const tables = `
  CREATE TABLE IF NOT EXISTS stock (sku TEXT PRIMARY KEY, cents INTEGER NOT NULL, available INTEGER NOT NULL);
  CREATE TABLE IF NOT EXISTS orders (id INTEGER PRIMARY KEY, customer TEXT, sku TEXT, quantity INTEGER, cents INTEGER);
  INSERT OR IGNORE INTO stock VALUES ('tea', 350, 100), ('coffee', 500, 5);`
