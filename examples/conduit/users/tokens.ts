import { randomBytes } from 'node:crypto'
import { SignJWT } from 'jose'
import { env, service } from 'springlet'
import * as z from 'zod'
import { type Database, database } from '../database.ts'

/** Signs JWTs that name a user by id. */
export class Tokens {
  readonly #key: Uint8Array

  constructor(key: Uint8Array) {
    this.#key = key
  }

  sign(userId: number): Promise<string> {
    return new SignJWT({ sub: `${userId}` })
      .setProtectedHeader({ alg: 'HS256' })
      .setIssuedAt()
      .setExpirationTime('7d')
      .sign(this.#key)
  }
}

/** Made at the first start and kept, so that the app needs no set-up and has no key in its source. */
function storedKey(db: Database): Uint8Array {
  db.run("INSERT OR IGNORE INTO secrets VALUES ('jwt', :key)", { key: randomBytes(32) })
  return new Uint8Array(db.one<{ value: ArrayBuffer }>("SELECT value FROM secrets WHERE name = 'jwt'").value)
}

export const signingKey = service(
  env(z.object({ CONDUIT_SECRET: z.string().min(32).optional() })),
  database,
  ({ CONDUIT_SECRET: secret }, db) => (secret ? Buffer.from(secret) : storedKey(db)),
)

export const tokens = service(signingKey, (key) => new Tokens(key))
