import { createApp } from 'springlet'
import { csrf, secureHeaders } from 'springlet/filters'
import { directory } from 'springlet/node'
import { sessions } from 'springlet/session'
import { staticFiles } from 'springlet/static'
import { login } from './login.ts'
import { rooms } from './rooms.ts'
import { store } from './services.ts'

const page = staticFiles('/', directory(new URL('./public', import.meta.url)))

export default createApp({
  controllers: [login, rooms, page],
  use: [secureHeaders(), csrf(), sessions({ store })],
})
