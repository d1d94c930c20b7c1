import { Redis } from '@upstash/redis/cloudflare'
import { createApp, env, service } from 'springlet'
import { redisStore, sessions } from 'springlet/session'
import * as z from 'zod'
import { showModel, site } from '../site.ts'

const store = service(env(z.object({ UPSTASH_TOKEN: z.string() })), ({ UPSTASH_TOKEN: token }) =>
  redisStore(new Redis({ url: 'http://upstash.test', token, enableTelemetry: false })),
)

export default createApp({ controllers: [site], use: [sessions({ store }), showModel] })
