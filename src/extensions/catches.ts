import { type ExceptionHandler, toCall } from '../contracts/chain.ts'
import { type Extension, extensionPoint } from '../contracts/extension.ts'
import type { Resolver, Values } from '../contracts/resolver.ts'
import type { Answer } from '../contracts/result.ts'
import type { Awaitable } from '../http/awaitable.ts'
import { UsageError } from '../http/usage-error.ts'

const exceptionHandlers = /* @__PURE__ */ extensionPoint<ExceptionHandler>('catches', {
  install: (handler, app) => app.catches(handler),
  link: (handler, route) => route.catches(handler),
})

/**
 * An exception handler. The nearest scope wins, then the closest class, then the `cause` chain. One that returns
 * `undefined` declines, and the next is tried.
 * @example
 * catches(DatabaseError, (error) => (error.code === 'unique' ? problem(409) : undefined))
 */
export function catches<
  E,
  const R extends readonly Resolver[],
  Given extends Awaitable<Answer | undefined> = Awaitable<Answer>,
>(
  type: abstract new (...args: never[]) => E,
  ...declaration: [...resolvers: R, handle: (error: E, ...args: Values<R>) => Given]
): Extension<ExceptionHandler<(error: E, ...args: Values<R>) => Given>> {
  if (!type?.prototype) throw new UsageError('bad-part', 'catches() takes an error class first')
  // The point erases the function's type; the caller keeps it for unit tests.
  return exceptionHandlers({ type, ...toCall('catches', declaration) }) as never
}
