import type { HttpError } from '../http/http-error.ts'
import type { ExceptionHandler, Filter, FilterCheck, Verdict } from './chain.ts'
import type { Exchange, Route } from './exchange.ts'
import type { ExtensionPoint, Extensions } from './extension.ts'
import type { Resolver, Schema, Values } from './resolver.ts'
import type { Result } from './result.ts'

/** An app while `createApp` composes it: what an `install` hook gets. */
export interface AppPlan {
  readonly basePath: string
  /** Adds a filter, inside those added so far. */
  filter(run: Filter): void
  /** Adds a filter that has nothing to do after `next()`, and so needs no promise. */
  before(check: FilterCheck): void
  /** Adds an exception handler for a filter's error, and for a request that matches no route. */
  catches(handler: ExceptionHandler): void
}

/** A step ahead of the handler. An answer from `run` stops the chain. */
export interface EntryStep {
  /**
   * - `here`, the default: after the parts that were linked before it.
   * - `binding`: ahead of the plain binding among those, but after any guard or `derive`.
   * - `first`: ahead of all of them, but after earlier `first` steps.
   */
  at?: 'here' | 'binding' | 'first'
  /** For the route's `chain`. By default, the label of the point. */
  name?: string
  /** The resolvers that `run` calls on. They count among the route's `resolvers`. */
  needs?: readonly Resolver[]
  run(exchange: Exchange): Verdict
}

/** A step after the handler. A result from `run` takes the place of the one that it got. */
export interface ExitStep {
  /**
   * - `result`: in order, while a `scoped` resolver can still undo its work.
   * - `after`: once those have ended, in reverse.
   */
  at: 'result' | 'after'
  name?: string
  run(exchange: Exchange, result: Result): Verdict
}

/** Stands in for the handler, which it may call any number of times. */
export type Wrapper = (exchange: Exchange, handler: () => unknown) => unknown

/** A route that fits a request's path and method. */
export interface Candidate {
  readonly route: Route
  /** A path variable, decoded. */
  param(name: string): string | undefined
}

/** Chooses among routes by more than their path and method. One selector serves all the routes that use it. */
export interface Selector {
  /** Lower ones choose first, so the ranking of a higher one counts for more. Default 0; `when` has 1. */
  order?: number
  /** Whether a path is the route's at all. If it is no route's, the answer is 404 whatever the method. */
  admits?(candidate: Candidate): boolean
  /**
   * Gives the candidates that may answer, best first, or the reason why none may. It also sees routes that do not
   * use it. A more specific pattern wins whatever the ranking.
   */
  choose(candidates: readonly Candidate[], exchange: Exchange): readonly Candidate[] | HttpError
}

/** A route while `createApp` composes it: what a `link` hook gets. Its members become those of the `Route`. */
export interface RoutePlan {
  readonly method: string
  /** The full pattern, with `basePath`. */
  readonly path: string
  readonly basePath: string
  readonly notes: Record<string, string>
  consumes: readonly string[]
  produces: readonly string[]
  status: number | undefined
  returns: Schema | undefined
  /** What is registered at a point for this route, nearest scope first. */
  extensions<T>(point: ExtensionPoint<T>): readonly T[]

  /** Adds a check at this place, as `guard` does. */
  before<const R extends readonly Resolver[]>(
    ...declaration: [...resolvers: R, check: (...args: Values<R>) => Verdict]
  ): void
  /** Adds a step at a place of its choice. */
  step(step: EntryStep | ExitStep): void
  /** Wraps the handler, inside earlier wrappers. `needs` are resolved ahead of them all. */
  wrap(wrapper: Wrapper, needs?: readonly Resolver[]): void
  /** Adds an exception handler, at the scope of the extension that is being linked. */
  catches(handler: ExceptionHandler): void
  /** Lets routes share a path and a method if their `key` differs. A later call for one selector replaces the key. */
  select(selector: Selector, key: string): void
  /** Links more extensions at this place, such as a `doc` or an `around`. It is too late for one that `hides`. */
  use(...extensions: Extensions[]): void
}
