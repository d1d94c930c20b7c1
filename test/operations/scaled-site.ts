// One of the processes that share a limit and a session. CLIENT names its Redis library.
import { controller, createApp, derive, service } from 'springlet'
import { serve } from 'springlet/node'
import { health, rateLimit, redisCounts } from 'springlet/operations'
import { redisStore, sessions } from 'springlet/session'
import { site } from '../session/site.ts'

const { CLIENT, REDIS_URL: url } = process.env

async function connect() {
  if (CLIENT === 'ioredis')
    return new (await import('ioredis')).Redis(url, { retryStrategy: () => 20 }).on('error', () => {})
  const { createClient } = await import('redis')
  return createClient({ url, socket: { reconnectStrategy: 20 } })
    .on('error', () => {})
    .connect()
}

const redis = service(connect)
const store = redisCounts(redis)
const limit = (name, more) => rateLimit({ name, limit: 5, seconds: 3600, store, ...more })
const limited = controller()
  .get('/exact', limit('exact', { timeout: 60_000 }), () => 'ok')
  .get('/lenient', limit('lenient', { timeout: 100 }), () => 'ok')
  .get('/strict', limit('strict', { timeout: 100, whenDown: 'refuse' }), () => 'ok')

const app = createApp({
  controllers: [site, limited, health({ redis: derive(redis, (client) => client.ping()) }, { timeout: 200 })],
  use: [sessions({ store: service(redis, (client) => redisStore(client)) })],
  onError() {},
})
console.log((await serve(app, { port: 0, hostname: '127.0.0.1', shutdownTimeout: 1000 })).url)
