// Start several with the same REDIS_URL, each on a PORT of its own, and they share their rooms and logins.
import { serve } from 'springlet/node'
import app from './app.ts'

const { url } = await serve(app, { hostname: process.env.HOST })
console.log(`The chat is open at ${url}`)
