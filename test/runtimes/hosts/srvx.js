import { serve } from 'srvx'
import app from './site.js'

const server = await serve({ fetch: app.fetch, hostname: '127.0.0.1', port: 0, silent: true }).ready()
console.log(server.url)
