import type { Service } from '../contracts/resolver.ts'
import { createService, isService, service } from './service.ts'

/** An option that may come from the environment: a value, or a service that gives one. */
export type Setting<T> = T | Service<T>

/**
 * Makes a service of an add-on's `Setting`. `prepare` checks and converts it: at once for a plain value, so that a
 * mistake shows at its line, and else when the app starts. A plain value stays its owner's to close.
 * @example
 * const allowed = setting(options.origins, (origins) => new Set(origins))
 * filter({ needs: [allowed], before: async (exchange) => check(await exchange.resolve(allowed), exchange) })
 */
export function setting<T, U = T>(given: Setting<T>, prepare?: (value: T) => U): Service<Awaited<U>> {
  if (isService(given)) return (prepare ? service(given as Service<T>, prepare) : given) as Service<Awaited<U>>
  const value = prepare ? prepare(given as T) : given
  return createService('setting', { needs: [], run: () => value, borrowed: true })
}
