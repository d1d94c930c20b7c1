import assert from 'node:assert/strict'
import { test } from 'node:test'
import { controller, createApp, derive, header, query } from 'springlet'
import * as z from 'zod'

test("a string format of the app's own is a refinement, and does not run behind a check that could not", async () => {
  const asked = []
  const coupon = z.stringFormat('coupon', (code) => asked.push(code) > 0)
  const user = derive(header('x-token'), (token) => token)
  const app = createApp({
    controllers: [controller().get('/', user, query('coupon', coupon), query('host', z.hostname()), () => 'ok')],
  })
  const { errors } = await (await app.fetch(new Request('http://app.test/?coupon=a&host=!'))).json()
  assert.deepEqual(asked, [])
  assert.deepEqual(
    errors.map(({ path }) => path),
    ['x-token', 'host'],
  )
})
