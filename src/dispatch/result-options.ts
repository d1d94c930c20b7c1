import { formatPath } from '../binding/report.ts'
import { pathOf, validator } from '../binding/validate.ts'
import { type Extension, pointWith } from '../contracts/extension.ts'
import { checkSchema, type Schema } from '../contracts/resolver.ts'
import { type Result, withDefaultStatus } from '../contracts/result.ts'
import { type Awaitable, andThen } from '../http/awaitable.ts'
import { isResponse } from '../http/streams.ts'
import { UsageError } from '../http/usage-error.ts'
import type { Returns } from '../routing/builder-types.ts'
import type { Draft } from './machinery.ts'

/** An option that works on the handler's result, before any `after` hook sees it. */
interface ResultOption {
  declares: Pick<Draft['route'], 'status' | 'returns'>
  refine(result: Result): Awaitable<Result>
}

function link({ declares, refine }: ResultOption, { route, shaping }: Draft): void {
  Object.assign(route, declares)
  shaping.push({
    name: `${Object.keys(declares)}`,
    binds: false,
    call: ({ result }) => refine(result as Result),
    settle(exchange, refined) {
      exchange.result = refined as Result
      return undefined
    },
  })
}

const resultOptions = /* @__PURE__ */ pointWith<ResultOption>('status or returns', { link }, 'route')

/**
 * The status of a route's result, unless the result names its own.
 * @example
 * controller().post('/jobs', status(202), body(Job), enqueue)
 */
export function status(code: number): Extension {
  if (!(Number.isInteger(code) && code >= 200 && code <= 599))
    throw new UsageError('bad-option', `status() takes 200 to 599, not ${code}`)
  return resultOptions({
    declares: { status: code },
    refine: (result) => (result.kind === 'forward' ? result : withDefaultStatus(result, code)),
  })
}

/**
 * Types a route's result and strips undeclared fields from it. A result that does not fit is a logged 500.
 * @example
 * controller().get('/me', returns(z.object({ name: z.string() })), currentUser, (user) => user)
 */
export function returns<S extends Schema>(schema: S): Returns<S> {
  checkSchema(schema, 'returns()')
  const validate = validator(schema)
  // The schema's type is there for the compiler alone.
  return resultOptions({
    declares: { returns: schema },
    refine(result) {
      const bodiless = result.data === undefined && (result.status === 204 || result.status === 304)
      if (result.kind !== 'reply' || bodiless || isResponse(result.data)) return result
      return andThen(validate(result.data), (outcome) => {
        if (!outcome.issues) return { ...result, data: outcome.value }
        const reasons = outcome.issues
          .slice(0, 5)
          .map((issue) => `${formatPath(pathOf(issue)) || 'value'}: ${issue.message}`)
        throw new UsageError('bad-return', `The handler's result does not fit returns(): ${reasons.join('; ')}`)
      })
    },
  }) as never
}
