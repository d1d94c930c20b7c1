import { createApp } from 'springlet'
import { serve } from 'springlet/node'
import { swaggerUi } from 'springlet/swagger-ui'
import { description, user } from './app.ts'

// The viewer reads files from disk, so it is added here and app.ts stays a Worker.
const { url } = await serve(createApp({ controllers: [user, description, swaggerUi()] }))

console.log(`The users example is listening. Try:
  ${url}/docs
  ${url}/user
  ${url}/user/1
  ${url}/openapi.json`)
