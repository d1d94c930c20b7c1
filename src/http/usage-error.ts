/** Every code is explained in docs/errors.md, and a test holds the two together. */
export type UsageCode =
  | 'bad-option'
  | 'bad-part'
  | 'bad-pattern'
  | 'bad-return'
  | 'body-consumed'
  | 'dropped-builder'
  | 'duplicate-route'
  | 'forward-loop'
  | 'invalid-env'
  | 'missing-add-on'
  | 'open-route'
  | 'service-cycle'
  | 'unbound-token'
  | 'unknown-variable'
  | 'unset-attribute'
  | 'unused-include'
  | 'wrong-scope'

/**
 * A mistake in the program, not in a request. It fails `createApp`, or is a logged 500.
 * @example
 * assert.throws(() => createApp({ controllers: [twice, twice] }), { code: 'duplicate-route' })
 */
export class UsageError extends Error {
  override readonly name = 'UsageError'
  readonly code: UsageCode

  constructor(code: UsageCode, message: string) {
    super(message)
    this.code = code
  }
}
