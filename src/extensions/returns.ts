import { formatPath } from '../binding/report.ts'
import { pathOf, validator } from '../binding/validate.ts'
import { extensionPoint } from '../contracts/extension.ts'
import type { ExitStep } from '../contracts/plan.ts'
import { checkSchema, type Schema } from '../contracts/resolver.ts'
import { andThen } from '../http/awaitable.ts'
import { isResponse } from '../http/streams.ts'
import { UsageError } from '../http/usage-error.ts'
import type { Returns } from '../routing/builder-types.ts'

function fitting(schema: Schema): ExitStep['run'] {
  const validate = validator(schema)
  return (_, result) => {
    const bodiless = result.data === undefined && (result.status === 204 || result.status === 304)
    if (result.kind !== 'reply' || bodiless || isResponse(result.data)) return undefined
    return andThen(validate(result.data), (outcome) => {
      if (!outcome.issues) return { ...result, data: outcome.value }
      const reasons = outcome.issues
        .slice(0, 5)
        .map((issue) => `${formatPath(pathOf(issue)) || 'value'}: ${issue.message}`)
      throw new UsageError('bad-return', `The handler's result does not fit returns(): ${reasons.join('; ')}`)
    })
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
 * @example
 * controller().get('/me', returns(z.object({ name: z.string() })), currentUser, (user) => user)
 */
export function returns<S extends Schema>(schema: S): Returns<S> {
  checkSchema(schema, 'returns()')
  // The schema's type is there for the compiler alone.
  return resultSchemas(schema) as never
}
