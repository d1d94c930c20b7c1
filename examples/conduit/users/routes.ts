import { body, controller, derive, param, status } from 'springlet'
import { anonymous } from 'springlet/auth'
import { rateLimit } from 'springlet/operations'
import { currentUser, viewer } from './authentication.ts'
import {
  Credentials,
  findUser,
  follow,
  logIn,
  Registration,
  register,
  showProfile,
  showUser,
  UserChanges,
  unfollow,
  updateUser,
} from './handlers.ts'
import { users } from './store.ts'
import { tokens } from './tokens.ts'

export const userChanges = body(UserChanges)

const slowGuessing = rateLimit({ name: 'login', limit: 20, seconds: 60 })

export const userRoutes = controller()
  .post('/users', anonymous, status(201), body(Registration), users, tokens, register)
  .post('/users/login', anonymous, slowGuessing, body(Credentials), users, tokens, logIn)
  .get('/user', currentUser, tokens, showUser)
  .put('/user', currentUser, userChanges, users, tokens, updateUser)

const namedUser = derive(param('username'), users, findUser)

export const profileRoutes = controller('/profiles/:username')
  .get('/', anonymous, viewer, namedUser, users, showProfile)
  .post('/follow', currentUser, namedUser, users, follow)
  .delete('/follow', currentUser, namedUser, users, unfollow)
