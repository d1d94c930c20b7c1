import assert from 'node:assert/strict'
import { randomBytes } from 'node:crypto'
import { test } from 'node:test'
import { decodeJwt } from 'jose'
import { notFound, Refusal, Taken } from '../errors.ts'
import { fixture } from '../fixture.ts'
import { findUser, follow, logIn, register, showProfile, unfollow, updateUser } from './handlers.ts'
import { Tokens } from './tokens.ts'

const tokens = new Tokens(randomBytes(32))
const cy = { username: 'cy', email: 'cy@example.com', password: 'correct horse' }

test('a new user can log in until the password changes, and only its hash is kept', async () => {
  const { users } = fixture()
  const { user } = await register({ user: cy }, users, tokens)
  const stored = users.find('id', Number(decodeJwt(user.token).sub))
  assert.match(stored.passwordHash, /^scrypt\$32768\$8\$3\$[\w-]{22}\$[\w-]{43}$/)
  assert.equal((await logIn({ user: cy }, users, tokens)).user.username, 'cy')
  await updateUser(stored, { user: { password: 'battery staple' } }, users, tokens)
  assert.deepEqual(await logIn({ user: cy }, users, tokens), new Refusal(401, 'credentials', 'invalid'))
})

test('an unknown email is refused just as a wrong password is', async () => {
  assert.deepEqual(await logIn({ user: cy }, fixture().users, tokens), new Refusal(401, 'credentials', 'invalid'))
})

test("updateUser changes what is given, and refuses someone else's name in any case", async () => {
  const { users, ann } = fixture()
  await updateUser(ann, { user: { bio: 'Brews', email: ann.email } }, users, tokens)
  await assert.rejects(
    updateUser(ann, { user: { bio: 'Lost', username: 'BOB' } }, users, tokens),
    new Taken('username'),
  )
  assert.deepEqual(users.find('id', ann.id), { ...ann, bio: 'Brews' })
})

test('following shows to the follower alone, and can be repeated and undone', () => {
  const { users, ann, bob } = fixture()
  follow(bob, ann, users)
  assert.deepEqual(follow(bob, ann, users), { profile: { username: 'ann', bio: '', image: '', following: true } })
  assert.equal(showProfile(undefined, ann, users).profile.following, false)
  assert.equal(showProfile(ann, bob, users).profile.following, false)
  assert.equal(unfollow(bob, ann, users).profile.following, false)
  assert.deepEqual(findUser('nobody', users), notFound('profile'))
})
