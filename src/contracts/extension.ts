import type { Route } from './exchange.ts'
import type { AppPlan, RoutePlan } from './plan.ts'

/** What a kind of extension does inside `createApp`. A hook that throws stops the app from starting. */
export interface StartUpHooks<T> {
  /** The only scope that takes it, if there is just one. */
  only?: 'app' | 'route'
  /** Picks, of the extensions that its scope inherits, those that are not to apply there. */
  hides?(value: T, inherited: readonly Extension[]): readonly Extension[]
  /** Runs for each value in the app's `use`, in order. What it adds also meets requests that match no route. */
  install?(value: T, app: AppPlan): void
  /** Runs for each value and each route that it covers: the app's first, and the route's own parts last. */
  link?(value: T, route: RoutePlan): void
  /** Runs once, when all the routes are composed, if the app has this kind anywhere. */
  check?(
    routes: readonly (Route & Pick<RoutePlan, 'notes'>)[],
    app: { readonly basePath: string; readonly values: readonly T[] },
  ): void
}

/** Where a kind of extension is registered. Call it to make one; `exchange.extensions(point)` reads them. */
export interface ExtensionPoint<T> {
  (value: T): Extension<T>
  readonly label: string
  /** The only scope that takes it, if there is just one. */
  readonly only: 'app' | 'route' | undefined
}

/** Something for an app's `use`, a controller's `.use` or a route's parts. */
export interface Extension<T = unknown> {
  readonly point: {
    readonly label: string
    readonly only: 'app' | 'route' | undefined
    /** @internal */
    readonly hooks?: StartUpHooks<unknown>
    /** @internal Differs between two copies of the package. */
    readonly maker?: unknown
  }
  /** What it was made from, so that a unit test can call it. `createApp` checks any `needs` on it. */
  readonly value: T
}

/** Lists may nest, so an add-on is just a list. */
export type Extensions = Extension | readonly Extensions[]

/**
 * Declares a kind of extension. Every built-in kind is made this way. With no hooks, its values are only data.
 * @example
 * const requiresPlan = extensionPoint<Plan>('requiresPlan', {
 *   link: (plan, route) => route.before(account, (it) => (it.plan === plan ? undefined : problem(402))),
 * })
 * controller('/reports').use(requiresPlan('pro'))
 */
export function extensionPoint<T>(label: string, only?: 'app' | 'route'): ExtensionPoint<T>
export function extensionPoint<T>(label: string, hooks: StartUpHooks<T>): ExtensionPoint<T>
export function extensionPoint<T>(label: string, given?: StartUpHooks<T> | 'app' | 'route'): ExtensionPoint<T> {
  const hooks = typeof given === 'object' ? given : { only: given }
  const point: ExtensionPoint<T> = Object.assign((value: T) => ({ point, value }), {
    label,
    only: hooks.only,
    hooks,
    maker: extensionPoint,
  })
  return point
}

/** A second copy of the package has points of its own. Those count as the ones of the same label here. */
const areOne = (a: Extension['point'], b: Extension['point']): boolean =>
  a === b || (a.maker !== b.maker && a.label === b.label)

export const valuesAt = <T>(extensions: readonly Extension[], point: ExtensionPoint<T>): T[] =>
  // A point only makes extensions of its own type.
  extensions.filter((each) => areOne(each.point, point)).map(({ value }) => value as T)
