import { serve } from 'springlet/node'
import app from './springlet.ts'

console.log(`${(await serve(app, { port: 0, hostname: '127.0.0.1' })).url}/`)
