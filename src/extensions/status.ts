import { type Extension, extensionPoint } from '../contracts/extension.ts'
import { withDefaultStatus } from '../contracts/result.ts'
import { UsageError } from '../http/usage-error.ts'

const statuses = /* @__PURE__ */ extensionPoint<number>('status', {
  only: 'route',
  link(code, route) {
    route.status = code
    route.step({
      at: 'result',
      run: (_, result) => (result.kind === 'forward' ? undefined : withDefaultStatus(result, code)),
    })
  },
})

/**
 * The status of a route's result, unless the result names its own.
 * @example
 * controller().post('/jobs', status(202), body(Job), enqueue)
 */
export function status(code: number): Extension {
  if (Number.isInteger(code) && code >= 200 && code <= 599) return statuses(code)
  throw new UsageError('bad-option', `status() takes 200 to 599, not ${code}`)
}
