import { checkOptions } from '../http/options.ts'
import { type RedisClient, scriptRunner } from '../http/redis.ts'
import { type Service, service } from '../index.ts'
import { type CountStore, countOf } from './counts.ts'
import { RedisGate } from './redis-gate.ts'

// One script, so that no failure can come between the count and its expiry. The clock is Redis's alone.
const script = `
local used = redis.call('INCR', KEYS[1])
if redis.call('PTTL', KEYS[1]) < 0 then redis.call('EXPIRE', KEYS[1], ARGV[1]) end
return { used, redis.call('PTTL', KEYS[1]) }`

/** The version of the keys and their values. */
const format = 1

/**
 * Shares exact counts between processes, in Redis keys that start with `prefix` (by default `rate-limit:`). The client
 * comes from `redis`, `ioredis` or `@upstash/redis`, and may be a service.
 * @example
 * rateLimit({ limit: 60, seconds: 60, store: redisCounts(await createClient({ url }).connect()) })
 */
export function redisCounts(client: Service<RedisClient>, options?: { prefix?: string }): Service<CountStore>
export function redisCounts(client: RedisClient, options?: { prefix?: string }): CountStore
export function redisCounts(
  client: RedisClient | Service<RedisClient>,
  options: { prefix?: string } = {},
): CountStore | Service<CountStore> {
  checkOptions('redisCounts()', options, 'prefix')
  if ('recipe' in Object(client)) return service(client as Service<RedisClient>, (made) => redisCounts(made, options))
  const { prefix = 'rate-limit:' } = options
  const evaluate = scriptRunner('redisCounts', client as RedisClient)
  const gate = new RedisGate(client)
  return {
    async count(key, { limit, seconds, timeout }) {
      const command = () => evaluate(script, `${prefix}v${format}:${key}`, [`${seconds}`])
      const [used, endsIn] = (await gate.send(command, timeout)) as unknown[]
      return countOf(Number(used), limit, Number(endsIn))
    },
  }
}
