import { extensionPoint } from '../contracts/extension.ts'
import type { ExitStep } from '../contracts/plan.ts'
import { checkSchema, type Schema } from '../contracts/resolver.ts'
import { isResult } from '../contracts/result.ts'
import { andThen } from '../http/awaitable.ts'
import { isResponse } from '../http/streams.ts'
import { UsageError } from '../http/usage-error.ts'
import { wrappingOf, writerOf } from '../results/written.ts'
import type { Returns } from '../routing/builder-types.ts'

function fitting(schema: Schema): ExitStep['run'] {
  const write = writerOf(schema, 'returns()')
  const declared = wrappingOf(schema)?.as
  const checkForm = (other: typeof declared): void => {
    if (declared === other)
      throw new UsageError(
        'bad-return',
        'returns() takes eventsOf() for what sse() gives, and streamOf() for a bare async iterable',
      )
  }
  return (_, result) => {
    const { data, status } = result
    if (isResult<'sse', { events: unknown }>(result, 'sse')) {
      checkForm('items')
      if (declared !== 'events') return undefined
      return andThen(write(result.data.events), (events) => ({ ...result, data: { ...result.data, events } }))
    }
    const bodiless = data === undefined && (status === 204 || status === 304)
    if (result.kind !== 'reply' || bodiless || isResponse(data)) return undefined
    checkForm('events')
    return andThen(andThen(data, write), (written) => ({ ...result, data: written }))
  }
}

const resultSchemas = /* @__PURE__ */ extensionPoint<Schema>('returns', {
  only: 'route',
  link(schema, route) {
    route.returns = schema
    route.step({ at: 'result', run: fitting(schema) })
  },
})

/**
 * Types a route's result and strips undeclared fields from it. A result that does not fit is a logged 500.
 * A bigint is written as a string of digits, a Set as a list and a Map as an object.
 * @example
 * controller().get('/me', returns(z.object({ name: z.string() })), currentUser, (user) => user)
 */
export function returns<S extends Schema>(schema: S): Returns<S> {
  checkSchema(schema, 'returns()')
  // The schema's type is there for the compiler alone.
  return resultSchemas(schema) as never
}
