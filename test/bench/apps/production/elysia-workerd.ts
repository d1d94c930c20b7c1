import { CloudflareAdapter } from 'elysia/adapter/cloudflare-worker'
import { build } from './elysia.ts'

export default build(CloudflareAdapter).compile()
