import assert from 'node:assert/strict'
import { randomBytes } from 'node:crypto'
import { test } from 'node:test'
import { provide } from 'springlet'
import { testClient } from 'springlet/testing'
import { createConduit } from './app.ts'
import { articles } from './articles/store.ts'
import { Database, database } from './database.ts'
import { signingKey, Tokens } from './users/tokens.ts'
import { version2 } from './version-2.ts'

const details = (username) => ({ username, email: `${username}@example.com`, password: 'correct horse' })
const errors = (...body) => ({ errors: { body } })
const draft = { title: 'On Tea', description: 'Leaves', body: 'Steep.', tagList: ['tea', 'drinks', ''] }

function open(t, overrides = []) {
  const use = [provide(database, () => new Database(':memory:'))]
  const guest = testClient(createConduit(overrides), { transport: 'socket', use })
  t.after(guest.close)
  const join = async (name) => {
    const { body } = await guest.post('/api/users', { json: { user: details(name) } }).expect(201)
    return guest.visitor({ headers: { authorization: `Token ${body.user.token}` } })
  }
  return { guest, join }
}

test('two users write, follow, favour, comment and tidy up', async (t) => {
  const { guest, join } = open(t)
  const [ann, bob] = await Promise.all([join('ann'), join('bob')])
  await guest.post('/api/users/login', { json: { user: details('ann') } }).expect(200)
  await ann.put('/api/user', { json: { user: { bio: 'Brews' } } }).expect(200)
  const { token: _token, ...me } = (await ann.get('/api/user').expect(200)).body.user
  assert.deepEqual(me, { email: 'ann@example.com', username: 'ann', bio: 'Brews', image: '' })

  const author = { username: 'ann', bio: 'Brews', image: '', following: true }
  await bob.post('/api/profiles/ann/follow').expect(200, { profile: author })
  await guest.get('/api/profiles/ann').expect(200, { profile: { ...author, following: false } })

  const { createdAt } = (await ann.post('/api/articles', { json: { article: draft } }).expect(201)).body.article
  assert.equal(new Date(createdAt).toISOString(), createdAt)
  const { body, ...text } = { ...draft, slug: 'on-tea', tagList: ['drinks', 'tea'] }
  const summary = { ...text, createdAt, updatedAt: createdAt, favorited: true, favoritesCount: 1, author }
  await bob.post('/api/articles/on-tea/favorite').expect(200, { article: { ...summary, body } })
  await bob.get('/api/articles/feed').expect(200, { articles: [summary], articlesCount: 1 })
  await guest.get('/api/articles?tag=tea&favorited=bob&offset=1').expect(200, { articles: [], articlesCount: 1 })
  await guest.get('/api/tags').expect(200, { tags: ['drinks', 'tea'] })

  const comments = '/api/articles/on-tea/comments'
  const { comment } = (await bob.post(comments, { json: { comment: { body: 'Yes' } } }).expect(200)).body
  await guest.get(comments).expect(200, { comments: [comment] })
  await ann.delete(`${comments}/${comment.id}`).expect(403, errors('comment forbidden'))
  await bob.delete(`${comments}/${comment.id}`).expect(204)

  await bob.delete('/api/articles/on-tea/favorite').expect(200, /"favoritesCount":0/)
  await bob.delete('/api/profiles/ann/follow').expect(200, /"following":false/)
  await bob.put('/api/articles/on-tea', { json: { article: { body: 'Mine' } } }).expect(403)
  await ann.put('/api/articles/on-tea', { json: { article: { body: 'Wait.' } } }).expect(200, /"body":"Wait."/)
  await ann.delete('/api/articles/on-tea').expect(204)
  await guest.get('/api/articles/on-tea').expect(404, errors('article not found'))
})

test('every protected route asks for a token before it looks at anything else', async (t) => {
  const { guest } = open(t)
  const forger = guest.visitor({ headers: { authorization: 'Token a.b.c' } })
  const routes = {
    GET: ['user', 'articles/feed'],
    PUT: ['user', 'articles/x'],
    POST: ['articles', 'articles/x/favorite', 'articles/x/comments', 'profiles/x/follow'],
    DELETE: ['articles/x', 'articles/x/favorite', 'articles/x/comments/1', 'profiles/x/follow'],
  }
  for (const [method, paths] of Object.entries(routes)) {
    for (const path of paths) {
      await guest
        .request(method, `/api/${path}`)
        .expect(401, errors('token is missing'))
        .expectHeader('www-authenticate', 'Token')
      await forger.request(method, `/api/${path}`).expect(401, errors('token is invalid'))
    }
  }
})

test('a token holds for seven days, under its own key, for a user who exists', async (t) => {
  const key = randomBytes(32)
  const { guest, join } = open(
    t,
    provide(signingKey, () => key),
  )
  const ann = await join('ann')
  await ann.post('/api/articles', { json: { article: draft } }).expect(201)
  const holderOf = (token) => guest.visitor({ headers: { authorization: `Token ${token}` } })
  await holderOf(await new Tokens(key).sign(1))
    .get('/api/user')
    .expect(200, /"username":"ann"/)
  for (const token of [await new Tokens(randomBytes(32)).sign(1), await new Tokens(key).sign(2)]) {
    await holderOf(token).get('/api/articles').expect(401, errors('token is invalid'))
    await holderOf(token).get('/api/articles/on-tea').expect(200)
  }
  await guest.get('/api/articles', { headers: { authorization: 'Bearer x' } }).expect(401, errors('token is invalid'))
  t.mock.timers.enable({ apis: ['Date'], now: Date.now() + 7 * 24 * 3600 * 1000 })
  await ann.get('/api/user').expect(401, errors('token is invalid'))
})

test("every error has the spec's format", async (t) => {
  const { guest, join } = open(t)
  const ann = await join('ann')
  await guest
    .post('/api/users', { json: { user: { email: 'ann', username: ' ' } } })
    .expect(422, errors('email is invalid', "password can't be blank", "username can't be blank"))
  await guest.post('/api/users', { json: { user: details('ann') } }).expect(422, errors('email has already been taken'))
  await ann.put('/api/user', { json: { user: {} } }).expect(422, errors('user needs at least one field'))
  const shape = /^\{"errors":\{"body":\[".+"\]\}\}$/
  await guest.get('/api/articles?limit=0').expect(422, shape)
  await guest.post('/api/users', { body: '{', headers: { 'content-type': 'application/json' } }).expect(422, shape)
  await guest.get('/nowhere').expect(404, shape)
  await guest.delete('/api/tags').expect(405, shape)
})

test('an unexpected error has that format too, and tells the client nothing', async (t) => {
  const failure = new Error('disk failure')
  t.mock.method(console, 'error', () => {})
  const tags = () => {
    throw failure
  }
  const { guest } = open(
    t,
    provide(articles, () => ({ tags })),
  )
  await guest.get('/api/tags').expect(500, errors('request failed: Internal Server Error'))
  assert.deepEqual(guest.errors, [failure])
})

test('of two registrations at once with one name, one wins', async (t) => {
  const { guest } = open(t)
  const answers = await Promise.all([1, 2].map(() => guest.post('/api/users', { json: { user: details('ann') } })))
  assert.deepEqual(answers.map(({ status }) => status).sort(), [201, 422])
})

test('version 2 names the field in errors, and has null, 409, 201 and a shortest password', async (t) => {
  const { guest, join } = open(t, version2)
  const ann = await join('ann')
  await ann
    .put('/api/user', { json: { user: { bio: null, image: 'a.png' } } })
    .expect(200, /"bio":null,"image":"a.png"/)
  await ann.put('/api/user', { json: { user: { password: 'short' } } }).expect(422, /"password":\["is too short/)
  await guest.put('/api/user').expect(401, { errors: { token: ['is missing'] } })
  await guest
    .post('/api/users', { json: { user: { ...details('bob'), username: 'ann' } } })
    .expect(409, { errors: { username: ['has already been taken'] } })
  await ann.post('/api/articles', { json: { article: draft } }).expect(201)
  const comment = (body) => ann.post('/api/articles/on-tea/comments', { json: { comment: { body } } })
  await comment('').expect(422, { errors: { body: ["can't be blank"] } })
  await comment('Yes').expect(201)
  await guest.get('/api/articles/on-tea/comments').expect(200, /"bio":null/)
  await ann.delete('/api/articles/on-tea').expect(204)
})
