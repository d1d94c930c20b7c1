// The server that exports.ts measures.
import { controller, createApp, query } from 'springlet'
import { csv } from 'springlet/converters'
import { serve } from 'springlet/node'
import * as z from 'zod'

async function* orders(count) {
  for (let id = 1; id <= count; id++)
    yield {
      id,
      customer: `Customer ${id}, Ltd`,
      total: id / 100,
      placed: new Date(id * 1000),
      address: { city: 'Oslo' },
    }
}

const routes = controller()
  .get('/orders', csv(), query('count', z.int()), orders)
  .get('/memory', () => ({ rss: process.memoryUsage.rss(), peak: process.resourceUsage().maxRSS * 1024 }))

const server = await serve(createApp({ controllers: [routes] }), { port: 0, hostname: '127.0.0.1', signals: [] })
process.on('disconnect', () => process.exit())
process.send(server.url)
