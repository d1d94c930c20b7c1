import { toCall } from '../contracts/chain.ts'
import { type Extension, type ExtensionPoint, extensionPoint } from '../contracts/extension.ts'
import { isResolver, type Recipe, type Resolver, type Service, type Values } from '../contracts/resolver.ts'
import type { Awaitable } from '../http/awaitable.ts'

export type { Service }

/** Turns any other resolver into a message. */
type OnlyServices<Needs> = {
  [Index in keyof Needs]: Needs[Index] extends Service
    ? Needs[Index]
    : "A service cannot need a request's value. Use derive()"
}

export const providers: ExtensionPoint<{ target: Resolver; recipe: Recipe }> = /* @__PURE__ */ extensionPoint(
  'provide',
  'app',
)

export const isService = (value: unknown): value is Service => isResolver(value) && 'recipe' in value

export function createService<T>(name: string, recipe?: Recipe): Service<T> {
  const made: Service<T> = {
    recipe,
    metadata: { name, stable: true },
    read: (exchange) => exchange.resolve(made),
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
 * Binds a token, or replaces a service or any other resolver, such as a login in a test. It goes in the app's `use`, and the last one wins.
 * @example
 * createApp({ controllers, use: [provide(mailer, () => new FakeMailer())] })
 */
export const provide = <T, const Needs extends readonly Resolver[]>(
  target: Resolver<T>,
  ...declaration: [...services: OnlyServices<Needs>, factory: (...args: Values<Needs>) => Awaitable<NoInfer<T>>]
): Extension => providers({ target, recipe: toCall('provide', declaration) })

/** What the app itself lends to its services. */
export interface Lender {
  readonly bindings: object | undefined
  readonly shutdown: AbortController
}

const lent = <T>(name: string, run: (app: Lender) => T): Service<T> =>
  createService(name, { needs: [], run, borrowed: true })

/** The Worker's bindings, or the process environment. */
export const environment: Service<object> = /* @__PURE__ */ lent(
  'environment',
  ({ bindings }) => bindings ?? globalThis.process?.env ?? {},
)

/**
 * Fires when a shutdown begins, while requests are still answered and the services are still there.
 * @example
 * const poller = service(database, shutdownSignal, (db, signal) => void pollUntil(signal, db))
 */
export const shutdownSignal: Service<AbortSignal> = /* @__PURE__ */ lent('shutdownSignal', (app) => app.shutdown.signal)
