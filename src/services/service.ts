import { toCall } from '../contracts/chain.ts'
import type { Exchange } from '../contracts/exchange.ts'
import { type Extension, type ExtensionPoint, extensionPoint } from '../contracts/extension.ts'
import type { Resolver, Values } from '../contracts/resolver.ts'
import { type Awaitable, ignore } from '../http/awaitable.ts'

/** How to make an instance. */
export interface Recipe {
  needs: readonly Resolver[]
  run(...args: unknown[]): unknown
}

/** A resolver whose value belongs to the app, not to a request. */
export interface Service<T = unknown> extends Resolver<T, never> {
  /** `undefined` for a token. */
  readonly recipe: Recipe | undefined
  /** @internal Gives a value that is not the app's to keep or to close, from a Worker's bindings if there are any. */
  readonly from?: (bindings: object | undefined) => T
}

/** Turns any other resolver into a message. */
type OnlyServices<Needs> = {
  [Index in keyof Needs]: Needs[Index] extends Service
    ? Needs[Index]
    : "A service cannot need a request's value. Use derive()"
}

/** Where a service gets its instance. Every app registers its own. */
export const containers: ExtensionPoint<{ get(service: Service, exchange: Exchange): unknown }> =
  /* @__PURE__ */ extensionPoint('container')

export const providers: ExtensionPoint<{ target: Service; recipe: Recipe }> = /* @__PURE__ */ extensionPoint(
  'provide',
  'app',
)

export const isService = (resolver: Resolver): resolver is Service => 'recipe' in resolver

function createService<T>(name: string, recipe?: Recipe): Service<T> {
  const made: Service<T> = {
    recipe,
    metadata: { name, stable: true },
    read: (exchange) => exchange.extensions(containers)[0]?.get(made, exchange) as Awaitable<T>,
  }
  return made
}

/**
 * One instance per app, made on first use or by `app.start()`. `app.close()` calls its
 * `Symbol.asyncDispose`, `Symbol.dispose` or `close` method.
 * @example
 * const database = service(env(z.object({ DATABASE_URL: z.url() })), (config) => connect(config.DATABASE_URL))
 */
export function service<const Needs extends readonly Resolver[], T>(
  ...declaration: [...services: OnlyServices<Needs>, factory: (...args: Values<Needs>) => T]
): Service<Awaited<T>> {
  const recipe = toCall('service', declaration)
  return createService(recipe.run.name || 'service', recipe)
}

/**
 * A service that the app binds with `provide`.
 * @example
 * const mailer = token<Mailer>('mailer')
 */
export const token = <T>(name: string): Service<T> => createService(name)

/**
 * Binds a token, or replaces a service. It goes in the app's `use`, and the last one wins.
 * @example
 * createApp({ controllers, use: [provide(mailer, () => new FakeMailer())] })
 */
export const provide = <T, const Needs extends readonly Resolver[]>(
  target: Service<T>,
  ...declaration: [...services: OnlyServices<Needs>, factory: (...args: Values<Needs>) => Awaitable<NoInfer<T>>]
): Extension => providers({ target, recipe: toCall('provide', declaration) })

/** The Worker's bindings, or the process environment. */
export const environment: Service<object> = /* @__PURE__ */ Object.assign(
  /* @__PURE__ */ createService<object>('environment', { needs: [], run: ignore }),
  { from: (bindings: object | undefined) => bindings ?? globalThis.process?.env ?? {} },
)
