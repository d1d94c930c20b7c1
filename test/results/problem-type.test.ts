import assert from 'node:assert/strict'
import { test } from 'node:test'
import { BindingError, fails, HttpError, problem, problemType } from 'springlet'
import * as z from 'zod'

const OutOfStock = problemType(409, 'out-of-stock', z.object({ left: z.int() }))

test('a problem type is the class of its problems', () => {
  class SoldOut extends OutOfStock {}
  const classes = [SoldOut, OutOfStock, HttpError, Error, problemType(409, 'other'), BindingError]
  const among = (error) => classes.map((type) => +(error instanceof type)).join('')
  assert.equal(among(OutOfStock({ left: 1 })), '011100')
  assert.equal(among(new SoldOut({ left: 0 })), '111100')
  assert.equal(among(problem(409)), '001100')
})

test('an HttpError from another copy of the module is one, and a look-alike is not', async () => {
  const copy = await import('../../src/http/http-error.ts?copy')
  assert.notEqual(copy.HttpError, HttpError)
  assert.ok(copy.problem(403) instanceof HttpError)
  assert.ok(!(copy.problem(400) instanceof BindingError))
  for (const other of [{ ...problem(403) }, new Error(), null, undefined, 403]) assert.ok(!(other instanceof HttpError))
})

test('mistakes in a declaration are named', () => {
  assert.throws(() => problemType('gone', 410), /status of 400 to 599 first, not gone/)
  assert.throws(() => problemType(410, 'All gone'), /a name such as 'out-of-stock', not "All gone"/)
  assert.throws(() => problemType(410, 'gone', { at: z.int() }), /needs a schema/)
  assert.throws(() => problemType(410, 'gone', z.string())('x'), /the schema of an object/)
  assert.throws(
    () =>
      problemType(
        410,
        'gone',
        z.object({}).refine(async () => true),
      )({}),
    /no async check/,
  )
  assert.throws(() => problemType(410, 'gone', z.object({ status: z.string() })), /every problem has a "status"/)
  assert.throws(() => fails(OutOfStock({ left: 1 })), /fails\(OutOfStock\), not/)
})
