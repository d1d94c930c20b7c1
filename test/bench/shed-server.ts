// The server that shed-load.ts measures. Its capacity is that of a pool of database connections.
import { setTimeout as sleep } from 'node:timers/promises'
import { body, controller, createApp } from 'springlet'
import { serve } from 'springlet/node'
import { shedLoad } from 'springlet/operations'
import * as z from 'zod'

const [connections, queryTime, limit] = process.argv.slice(2).map(Number)
const waiting = []
let free = connections

async function save({ note }) {
  if (free) free--
  else await new Promise((resolve) => waiting.push(resolve))
  await sleep(queryTime)
  if (waiting.length) waiting.shift()()
  else free++
  return { saved: note.length }
}

const app = createApp({
  controllers: [controller().post('/', body(z.object({ note: z.string() })), save)],
  use: limit ? [shedLoad({ limit })] : [],
})
const server = await serve(app, { port: 0, hostname: '127.0.0.1', signals: [] })
process.on('disconnect', () => process.exit())
process.send(server.url)
