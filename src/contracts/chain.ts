import { type Awaitable, isPromise } from '../http/awaitable.ts'
import { UsageError } from '../http/usage-error.ts'
import type { Completion, Exchange, Outgoing } from './exchange.ts'
import { isResolver, type Resolver } from './resolver.ts'
import type { Answer, Result } from './result.ts'

/** Patterns, as full paths below `basePath`. With no `include`, every path is in. */
export interface PathSelection {
  include?: string | readonly string[]
  exclude?: string | readonly string[]
}

/** Nothing lets the request go on; an answer stops it. */
// biome-ignore lint/suspicious/noConfusingVoidType: in a union, `void` admits a function with no return and refuses a stray value
export type Verdict = Awaitable<Answer | undefined | void>

/** Hooks around a handler. */
export interface Interceptor extends PathSelection {
  /** Shown in the route table. */
  name?: string
  /** Resolvers that the hooks call on, for `createApp` to check. */
  needs?: readonly Resolver[]
  before?(exchange: Exchange): Verdict
  /** Sees a plain value or a `Response` as a `reply`. Skipped after a throw or a problem. */
  after?(exchange: Exchange, result: Result): Verdict
  /** Runs exactly once if `before` passed: after the last byte, an error or a disconnect. */
  complete?(exchange: Exchange, completion: Completion): unknown
}

/** `next()` never rejects: errors arrive rendered. */
export type Filter = (exchange: Exchange, next: () => Promise<Outgoing>) => Awaitable<Outgoing | Answer>

/** Where a filter applies, and what it needs. */
export interface FilterOptions extends PathSelection {
  /** Resolvers that it calls on, for `createApp` to check and `app.start()` to make. */
  needs?: readonly Resolver[]
}

/** The part of a filter that comes ahead of `next()`. Nothing lets the request go on. */
export type FilterCheck = (exchange: Exchange) => Verdict | Awaitable<Outgoing | Answer | undefined>

/** A function and the resolvers that supply its arguments. */
export interface Call<Fn = (...args: never[]) => unknown> {
  needs: readonly Resolver[]
  run: Fn
}

/** What `catches` holds. `run` is its function, for a unit test to call. */
export interface ExceptionHandler<Fn = (...args: never[]) => unknown> extends Call<Fn> {
  type: abstract new (...args: never[]) => unknown
}

/** Splits the one shape, `(...resolvers, fn)`. */
export function toCall(what: string, declaration: readonly unknown[]): Call<(...args: unknown[]) => unknown> {
  const needs = declaration.slice(0, -1)
  const run = declaration.at(-1)
  if (typeof run !== 'function' || !needs.every(isResolver)) {
    throw new UsageError('bad-part', `${what}() takes resolvers and then a function`)
  }
  return { needs, run: run as (...args: unknown[]) => unknown }
}

/** Resolves a call's arguments from left to right, and runs it with them after any `args` that it is given. */
export function invoke(call: Call, exchange: Exchange, args: unknown[] = [], from = 0): unknown {
  for (let index = from; index < call.needs.length; index++) {
    const value = exchange.resolve(call.needs[index] as Resolver)
    if (isPromise(value)) {
      return value.then((settled) => exchange.inBrackets(() => invoke(call, exchange, [...args, settled], index + 1)))
    }
    args.push(value)
  }
  // The builder's types have matched the resolvers to the parameters.
  return call.run(...(args as never[]))
}
