import assert from 'node:assert/strict'
import { describe, test } from 'node:test'
import { soak } from './soak.ts'

const print = () => {}

describe('a short soak', { concurrency: true }, () => {
  test('passes', () => soak({ requests: 10_000, print }))

  for (const [fault, message] of Object.entries({
    leak: /heap has grown/,
    'mix-up': /answer to another request/,
    timer: /Left behind.*"timers":[1-9]/,
    // Which of the two depends on whether a request is under way at that instant.
    'hasty-exit': /lost \d+ accepted requests|left things open/,
  })) {
    test(`fails on a planted ${fault}`, () => assert.rejects(soak({ requests: 1500, fault, print }), message))
  }
})
