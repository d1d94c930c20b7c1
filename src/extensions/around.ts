import { type Call, invoke, toCall } from '../contracts/chain.ts'
import type { Exchange } from '../contracts/exchange.ts'
import { type Extension, extensionPoint } from '../contracts/extension.ts'
import type { InputsOf, ProblemsIn, Resolver, Values } from '../contracts/resolver.ts'
import { orElse } from '../http/awaitable.ts'
import { problem } from '../http/http-error.ts'
import { isFailure } from '../results/failure.ts'

/** Runs the handler, and gives what it returned. It rejects if that is a failure, or if a timeout has answered. */
export type Proceed = () => Promise<unknown>

/** What `around` makes. */
export type Around<R extends readonly Resolver[], Problems = never> = Extension<
  Call<(proceed: Proceed, ...args: Values<R>) => unknown>
> & {
  readonly '~types'?: { inputs: InputsOf<R[number]> | Problems }
}

function advise(call: Call, exchange: Exchange, handler: () => unknown): unknown {
  const returned = new Set<unknown>()
  const stopIfLate = (): void => {
    if (exchange.overtaken) throw exchange.error ?? problem(503)
  }
  const proceed: Proceed = async () => {
    stopIfLate()
    const value = await handler()
    const failed = await isFailure(value, exchange.route?.status)
    stopIfLate()
    if (!failed) return value
    returned.add(value)
    throw value
  }
  return orElse(
    () => invoke(call, exchange, [proceed]),
    // A failure that the handler returned goes on as a result, so the later steps see what they would without this.
    (thrown) => (returned.has(thrown) ? thrown : Promise.reject(thrown)),
  )
}

const arounds = /* @__PURE__ */ extensionPoint<Call>('around', {
  link: (call, route) => route.wrap((exchange, handler) => advise(call, exchange, handler), call.needs),
})

/**
 * Wraps the handler alone, so it runs after every guard and resolver wherever it stands. What it gives is the
 * handler's result. It may skip `proceed`, or call it again.
 * @example
 * const cached = around(url, (proceed, { href }) => cache.get(href) ?? proceed())
 */
export const around = <const R extends readonly Resolver[], Given = unknown>(
  ...declaration: [...resolvers: R, advice: (proceed: Proceed, ...args: Values<R>) => Given]
): Around<R, ProblemsIn<Given>> => arounds(toCall('around', declaration)) as Around<R, ProblemsIn<Given>>
