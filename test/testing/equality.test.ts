import assert from 'node:assert/strict'
import { test } from 'node:test'
import { expect } from 'expect'
import { BindingError, HttpError, problem } from 'springlet'
import { equalProblems } from 'springlet/testing'

class Gone extends HttpError {}

test("with equalProblems, Jest's expect tells apart problems that share a message", () => {
  // The reason for the tester. If this fails, Jest no longer needs it.
  expect(problem(403, 'No')).toEqual(problem(404, 'No'))

  expect.addEqualityTesters([equalProblems])
  const issue = { in: 'query', path: 'a', message: 'Required' }
  for (const [one, other] of [
    [problem(403, 'No'), problem(404, 'No')],
    [problem(409, 'No', { extra: { left: 1 } }), problem(409, 'No', { extra: { left: 2 } })],
    [problem(429, 'No', { headers: { 'retry-after': '1' } }), problem(429, 'No')],
    [new Gone(410, 'No'), problem(410, 'No')],
    [problem(500, 'No'), new Error('No')],
    [new BindingError([issue, issue]), new BindingError([issue, { ...issue, path: 'b' }])],
    [{ results: [problem(403, 'No')] }, { results: [problem(404, 'No')] }],
  ]) {
    assert.throws(() => expect(one).toEqual(other), /toEqual/)
    assert.throws(() => expect(other).toStrictEqual(one), /toStrictEqual/)
  }

  expect(problem(500, 'No', { extra: { ids: [1] } })).toStrictEqual(problem(500, 'No', { extra: { ids: [1] } }))
  expect(problem(409, 'No', { extra: { id: 7 } })).toEqual(problem(409, 'No', { extra: { id: expect.any(Number) } }))
  expect(problem(404, 'No')).toMatchObject({ status: 404 })
  expect(problem(404)).toEqual(expect.any(HttpError))
  expect(Object.assign(new Error('No'), { code: 1 })).toEqual(new Error('No'))
})
