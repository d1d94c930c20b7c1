import { describe, type Resolver } from '../contracts/resolver.ts'
import { type Answer, isAnswer, toResult } from '../contracts/result.ts'
import { isData, isResponse } from '../http/streams.ts'
import type { Dispatch } from './exchange.ts'
import { releaseLater } from './render.ts'

/** One link of a chain: call it, await it if need be, and settle it. An answer from `settle` stops the chain. */
export interface Step {
  /** Empty for an upload, which runs none of the app's code and cannot stop the chain. */
  name: string
  /** It reads input, so its binding errors are completed with those of the other steps. */
  binds: boolean
  /** What it reads, if it supplies an argument. */
  resolver?: Resolver
  call(exchange: Dispatch): unknown
  settle(exchange: Dispatch, value: unknown): Answer | undefined
}

export function keepResult(exchange: Dispatch, value: unknown): Answer | undefined {
  // A returned error counts as thrown.
  if (value instanceof Error) return value as Answer
  exchange.result = toResult(value)
  // A later step may throw, or put another result in this one's place.
  const { data } = exchange.result
  if (!isData(data)) releaseLater(exchange, isResponse(data) ? data.body : data)
  return undefined
}

export const argumentStep = (resolver: Resolver): Step => ({
  name: describe(resolver),
  resolver,
  binds: true,
  call: (exchange) => exchange.lookUp(resolver),
  settle: (exchange, value) => (isAnswer(value) ? value : void exchange.args?.push(value)),
})

export const handlerStep = (handler: (...args: unknown[]) => unknown): Step => ({
  name: handler.name || 'handler',
  binds: false,
  call: (exchange) => handler(...(exchange.args as unknown[])),
  settle: keepResult,
})
