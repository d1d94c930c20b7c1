import { checkOptions } from '../http/options.ts'
import { type RedisClient, scriptRunner } from '../http/redis.ts'
import { type Service, service } from '../index.ts'
import { type CountStore, countOf } from './counts.ts'

// One script, so that no failure can come between the count and its expiry. The clock is Redis's alone.
const script = `
local used = redis.call('INCR', KEYS[1])
if redis.call('PTTL', KEYS[1]) < 0 then redis.call('EXPIRE', KEYS[1], ARGV[1]) end
return { used, redis.call('PTTL', KEYS[1]) }`

/** The version of the keys and their values. */
const format = 1

/** `redis` tells by two flags, and `ioredis` by a status. A client that speaks HTTP has neither. */
function isConnecting(client: object): boolean {
  const { isOpen, isReady, status } = client as { isOpen?: unknown; isReady?: unknown; status?: unknown }
  return (isOpen === true && isReady === false) || /^(connect|reconnecting|close)/.test(`${status}`)
}

/** A client would queue the commands of a whole outage, and then charge them all to the callers' next window. */
async function untilConnected(client: object, timeout: number): Promise<void> {
  const deadline = performance.now() + timeout
  while (isConnecting(client)) {
    await new Promise((resolve) => setTimeout(resolve, 25))
    if (performance.now() >= deadline) throw new Error('Redis is not connected')
  }
}

/**
 * Shares exact counts between processes, in Redis keys that start with `prefix` (by default `rate-limit:`). The client
 * comes from `redis`, `ioredis` or `@upstash/redis`, and may be a service.
 * @example
 * rateLimit({ limit: 60, seconds: 60, store: redisCounts(await createClient({ url }).connect()) })
 */
export function redisCounts(client: RedisClient, options?: { prefix?: string }): CountStore
export function redisCounts(client: Service<RedisClient>, options?: { prefix?: string }): Service<CountStore>
export function redisCounts(
  client: RedisClient | Service<RedisClient>,
  options: { prefix?: string } = {},
): CountStore | Service<CountStore> {
  checkOptions('redisCounts()', options, 'prefix')
  if ('recipe' in Object(client)) return service(client as Service<RedisClient>, (made) => redisCounts(made, options))
  const { prefix = 'rate-limit:' } = options
  const evaluate = scriptRunner('redisCounts', client as RedisClient)
  return {
    async count(key, { limit, seconds, timeout }) {
      await untilConnected(client, timeout)
      const [used, endsIn] = (await evaluate(script, `${prefix}v${format}:${key}`, [`${seconds}`])) as unknown[]
      return countOf(Number(used), limit, Number(endsIn))
    },
  }
}
