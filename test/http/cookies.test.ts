import assert from 'node:assert/strict'
import { test } from 'node:test'
import { controller, createApp, exchange, reply, setCookie } from 'springlet'

/** The line and the reports, which must be the same from a result and from `setCookie`. */
async function send(name, cookie, origin = 'http://www.app.test') {
  const errors = []
  const routes = controller()
    .get('/result', () => reply('', { cookies: { [name]: cookie } }))
    .get('/extension', exchange, (current) => setCookie(current, name, cookie))
  const app = createApp({ controllers: [routes], onError: (error) => errors.push(error.message) })
  const outcomes = []
  for (const path of ['/result', '/extension']) {
    const { ok, headers } = await app.fetch(new Request(origin + path))
    assert.ok(ok)
    outcomes.push({ line: headers.get('set-cookie'), reported: errors.splice(0).join() })
  }
  assert.deepEqual(outcomes[0], outcomes[1])
  return outcomes[0]
}

test('a cookie that browsers take only as Secure is made so, when it is removed too', async () => {
  for (const [name, cookie] of [
    ['__Host-a', '1'],
    ['__secure-a', null],
    ['a', { value: '1', sameSite: 'none' }],
    ['a', { value: '1', partitioned: true }],
  ]) {
    const { line, reported } = await send(name, cookie)
    assert.match(line, /; Secure/)
    assert.equal(reported, '')
  }
})

test('a cookie that browsers drop is reported, and the answer stands', async () => {
  for (const [name, attributes, message] of [
    ['a', { value: 'x'.repeat(4096) }, /cookie a: it needs at most 4096 bytes/],
    ['a', { value: '雪'.repeat(500) }, /4096/],
    ['a', { sameSite: 'none', secure: false }, /needs Secure/],
    ['__Host-a', { path: '/shop' }, /Path=\//],
    ['__Host-a', { domain: 'app.test' }, /no Domain/],
    ['__Http-a', { httpOnly: false }, /HttpOnly/],
    ['a', { domain: 'pp.test' }, /a Domain that covers www.app.test/],
  ]) {
    assert.match((await send(name, { value: '1', ...attributes })).reported, message)
  }
})

test('a cookie that browsers keep is not reported', async () => {
  assert.equal((await send('a', 'x'.repeat(4095))).reported, '')
  for (const origin of ['https://app.test', 'https://www.app.test:8443', 'http://localhost', 'http://10.0.0.1:3000']) {
    assert.equal((await send('a', { value: '1', domain: '.App.test' }, origin)).reported, '')
  }
})
