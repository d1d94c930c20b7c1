import assert from 'node:assert/strict'
import { controller, redirect } from 'springlet'
import { endSession, flash, memoryStore, sessions } from 'springlet/session'
import { behaviour } from '../support/behaviour.ts'
import { expectResponse } from '../support/expect.ts'
import { anyValue, doing, secret, site, user, visitor } from './site.ts'

const messages = async (errors) => (await errors()).map(({ message }) => message)

function withFullStore() {
  const store = memoryStore()
  const fill = () => {
    store.create = store.update = () => {
      throw new Error('Full')
    }
  }
  const more = controller()
    .post('/fill', fill)
    .post('/leave', () => redirect('/', { effects: [endSession(), flash({ note: 'Signed out' })] }))
    .post('/switch', () => doing(endSession(), user.set('bob')))
  return { controllers: [site, more], use: [sessions({ store })] }
}

for (const [path, status] of Object.entries({ '/logout': 200, '/leave': 303, '/switch': 500 })) {
  behaviour(`on a full store, ${path} ends the session and is a ${status}`, withFullStore, async ({ send, errors }) => {
    const ann = visitor(send)
    await ann.post('/login/ann')
    const copy = visitor(send, ann.cookie)
    await send('/fill', { method: 'POST' })
    await expectResponse(ann.post(path), status)
    if (status < 500) assert.equal(ann.cookie, '')
    await expectResponse(copy.get('/me'), 400)
    assert.deepEqual([...new Set(await messages(errors))], ['Full'])
  })
}

for (const [kind, options] of Object.entries({ store: () => ({ store: memoryStore() }), secret: () => ({ secret }) })) {
  behaviour(
    `with a ${kind}, a live session is found among dead cookies of its name`,
    () => ({ controllers: [site], use: [sessions(options())] }),
    async ({ send }) => {
      const ann = visitor(send)
      await ann.post('/login/ann')
      const dead = `session=v1.${'0'.repeat(32)}; session=other; session=; session=v1.%`
      for (const cookie of [`${dead}; ${ann.cookie}`, `${ann.cookie}; ${dead}`]) {
        await expectResponse(visitor(send, cookie).get('/me'), 200, 'ann')
      }
    },
  )
}

behaviour(
  'a logout ends every session that the browser has a cookie for',
  () => ({ controllers: [site], use: [sessions({ store: memoryStore() })] }),
  async ({ send }) => {
    const [older, newer] = [visitor(send), visitor(send)]
    await older.post('/login/ann')
    await newer.post('/login/ann')
    const both = `${older.cookie}; ${newer.cookie}`
    await visitor(send, both).post('/logout')
    await expectResponse(visitor(send, both).get('/me'), 400)
  },
)

behaviour(
  'a promise is not stored, and the error says to await it',
  () => ({
    controllers: [
      controller()
        .post('/value', () => doing(anyValue('a').set({ id: Promise.resolve(1) })))
        .post('/flash', () => redirect('/', { effects: [flash(Promise.resolve({ note: 'Saved' }))] })),
    ],
    use: [sessions({ secret })],
  }),
  async ({ send, errors }) => {
    for (const path of ['/value', '/flash']) await expectResponse(visitor(send).post(path), 500)
    assert.deepEqual(await messages(errors), [
      'A session cannot store a.id, a promise. Await it first',
      'flash() was given a promise. Await it first',
    ])
  },
)
