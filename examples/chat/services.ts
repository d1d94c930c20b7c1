import { createClient } from 'redis'
import { env, service } from 'springlet'
import { memoryStore, redisStore } from 'springlet/session'
import { redisBroker } from 'springlet/websocket'
import * as z from 'zod'

const settings = env(z.object({ REDIS_URL: z.url().optional() }))

/** With no Redis, the rooms and the logins belong to this process alone. */
const redis = service(settings, ({ REDIS_URL: url }) => {
  if (!url) return undefined
  return createClient({ url })
    .on('error', (error) => console.error(`Redis: ${error.message || error.code}`))
    .connect()
})

export const store = service(redis, (client) => (client ? redisStore(client) : memoryStore()))

export const broker = service(redis, (client) => client && redisBroker(client))
