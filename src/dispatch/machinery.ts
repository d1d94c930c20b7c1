import type { Outgoing } from '../contracts/exchange.ts'
import type { ReturnHandler } from '../contracts/rendering.ts'
import type { Resolver, Schema } from '../contracts/resolver.ts'
import type { Awaitable } from '../http/awaitable.ts'
import type { Limits } from '../http/limits.ts'
import type { writeBody } from '../results/body.ts'
import type { Selector } from '../routing/mapping.ts'
import type { Pattern } from '../routing/pattern.ts'
import type { Dispatch } from './exchange.ts'
import type { Scope } from './scope.ts'
import type { Step } from './steps.ts'

/** Takes an exchange to its response, and never fails. */
export type Stage = (exchange: Dispatch) => Awaitable<Outgoing>

/** What composing the routes of one app shares. */
export interface Wiring {
  readonly basePath: string
  /** By extension, a mistake to report unless a later route clears it. */
  readonly doubts: Map<unknown, Error | undefined>
}

/** A route while it is composed. Its parts add to it in order, the outermost scope's first. */
export interface Draft {
  readonly wiring: Wiring
  readonly scope: Scope
  readonly patterns: readonly Pattern[]
  /** The steps before the handler, those that shape its result, and the `after` hooks. */
  readonly entry: Step[]
  readonly shaping: Step[]
  readonly exit: Step[]
  /** What the parts declare of the route. */
  readonly route: {
    resolvers: Resolver[]
    consumes: readonly string[]
    produces: readonly string[]
    status?: number
    returns?: Schema
    selector?: Selector
  }
}

/** What `pointWith` may hang on a point: each member is a place where the dispatcher calls it. */
export interface Machinery<T = unknown> {
  link?(value: T, draft: Draft): void
  wrap?(inner: Stage, scope: Scope, basePath: string): Stage
  claim?(value: unknown, exchange: Dispatch): ReturnHandler | undefined
  write?: typeof writeBody
  limitsOf?(levels: Scope['levels']): Limits
  narrow?(outer: Scope['levels'], own: Scope['levels'][number], where: string): Scope['levels']
  recover?(exchange: Dispatch, causes: readonly unknown[]): Awaitable<Outgoing> | undefined
}
