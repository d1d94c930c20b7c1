import { body, controller, derive, problem, reply } from 'springlet'
import { endSession, renewSession, sessionValue } from 'springlet/session'
import * as z from 'zod'

const account = sessionValue('name', z.string().optional())

export const currentUser = derive(account, (name) => name ?? problem(401, 'Log in first.'))

// Anyone may take any name. examples/clinic checks a password.
const Login = z.object({ name: z.string().trim().min(1).max(30) })

export const login = controller('/session')
  .get('/', account, (name) => ({ name }))
  .post('/', body(Login), ({ name }) => reply({ name }, { effects: [renewSession(), account.set(name)] }))
  .delete('/', () => reply(undefined, { effects: [endSession()] }))
