import { checkOptions } from '../http/options.ts'
import { type RedisClient, scriptRunner } from '../http/redis.ts'
import type { Changes, Fields } from './record.ts'
import type { SessionStore } from './store.ts'

export type { RedisClient }

// Each is one script on one key: atomic, and answered in the same shape by every client and protocol.
// Upstash's client parses whatever looks like JSON, so each text goes out behind a sign that JSON never starts with.
const readScript = `
local fields = redis.call('HGETALL', KEYS[1])
if ARGV[1] == 'delete' then redis.call('DEL', KEYS[1]) end
for i = 1, #fields do fields[i] = '=' .. fields[i] end
return fields`
const writeScript = `
if ARGV[1] == 'update' and redis.call('EXISTS', KEYS[1]) == 0 then return 0 end
for i = 3, #ARGV, 2 do
  if ARGV[i + 1] == '' then redis.call('HDEL', KEYS[1], ARGV[i])
  else redis.call('HSET', KEYS[1], ARGV[i], ARGV[i + 1]) end
end
redis.call('EXPIRE', KEYS[1], ARGV[2])
return 1`

function toFields(reply: unknown): Fields | undefined {
  if (!Array.isArray(reply) || !reply.length) return undefined
  const fields: Record<string, string> = {}
  const text = (index: number): string => `${reply[index]}`.slice(1)
  for (let index = 0; index < reply.length; index += 2) fields[text(index)] = text(index + 1)
  return fields
}

/**
 * Keeps each session in a Redis hash named `prefix` (by default `session:`) plus its id.
 * Connecting and closing the client is left to its owner. A Worker needs one that speaks HTTP: `@upstash/redis`.
 * @example
 * sessions({ store: redisStore(await createClient({ url }).connect()) })
 */
export function redisStore(client: RedisClient, options: { prefix?: string } = {}): SessionStore {
  checkOptions('redisStore()', options, 'prefix')
  const { prefix = 'session:' } = options
  const evaluate = scriptRunner('redisStore', client)
  const run = (script: string, id: string, args: string[]): Promise<unknown> => evaluate(script, prefix + id, args)
  const write = async (mode: 'create' | 'update', id: string, changes: Changes, maxAge: number): Promise<boolean> => {
    // A field is JSON and so never empty, which leaves the empty string to mean removal.
    const pairs = Object.entries(changes).flatMap(([name, text]) => [name, text ?? ''])
    return Number(await run(writeScript, id, [mode, `${maxAge}`, ...pairs])) === 1
  }
  return {
    read: (id) => run(readScript, id, ['read']).then(toFields),
    create: (id, fields, maxAge) => write('create', id, fields, maxAge),
    update: (id, changes, maxAge) => write('update', id, changes, maxAge),
    delete: (id) => run(readScript, id, ['delete']).then(toFields),
  }
}
