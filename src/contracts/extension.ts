/** Where a kind of extension is registered. Call it to make one; `exchange.extensions(point)` reads them. */
export interface ExtensionPoint<T> {
  (value: T): Extension<T>
  readonly label: string
  /** The only scope that takes it, if there is just one. */
  readonly only: 'app' | 'route' | undefined
}

/** Something for an app's `use`, a controller's `.use` or a route's parts. */
export interface Extension<T = unknown> {
  readonly point: { readonly label: string; readonly only: 'app' | 'route' | undefined }
  /** What it was made from, so that a unit test can call it. `createApp` checks any `needs` on it. */
  readonly value: T
}

/** Lists may nest, so an add-on is just a list. */
export type Extensions = Extension | readonly Extensions[]

/**
 * Declares a kind of extension. Every built-in kind is made this way.
 * @example
 * const rateLimit = extensionPoint<number>('rateLimit')
 * controller('/search').use(rateLimit(10))
 * const [perSecond = 100] = exchange.extensions(rateLimit)
 */
export function extensionPoint<T>(label: string, only?: 'app' | 'route'): ExtensionPoint<T> {
  const point: ExtensionPoint<T> = Object.assign((value: T) => ({ point, value }), { label, only })
  return point
}

/** A point that brings the code which runs its extensions, so that an app with none of them does not bundle it. */
export const pointWith = <T>(label: string, machinery: object, only?: 'app' | 'route'): ExtensionPoint<T> =>
  Object.assign(extensionPoint<T>(label, only), machinery)

export const valuesAt = <T>(level: readonly Extension[], point: ExtensionPoint<T>): T[] =>
  // A point only makes extensions of its own type.
  level.filter((extension) => extension.point === point).map(({ value }) => value as T)
