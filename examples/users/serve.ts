import { createApp } from 'springlet'
import { serve } from 'springlet/node'
import { description, user } from './app.ts'
import { viewer } from './viewer.ts'

const { url } = await serve(createApp({ controllers: [user, description, viewer] }))

console.log(`The users example is listening. Try:
  ${url}/docs
  ${url}/user
  ${url}/user/1
  ${url}/openapi.json`)
