import type { AnyController, AppOptions, CreatedApp } from './contracts/app.ts'
import type { Extensions } from './contracts/extension.ts'
import { fetchAdapter } from './fetch/adapter.ts'
import type { Covered, Prefixed, ProblemsOf } from './routing/builder-types.ts'
import { composeApp } from './wiring/compose-app.ts'
import { composition } from './wiring/composed.ts'

/**
 * Checks the wiring and composes each route's chain, once. It does no I/O, so it can run at a Worker's top level.
 * @example
 * export default createApp({ controllers: [user], use: [accessLog()] })
 */
export function createApp<
  const Controllers extends readonly AnyController[],
  const BasePath extends string = '',
  const Use extends readonly Extensions[] = readonly Extensions[],
>(
  options: AppOptions<Controllers, BasePath> & { use?: Use },
): CreatedApp<Covered<Prefixed<BasePath, Controllers[number]['~routes']>, ProblemsOf<Use>>> {
  const composed = composeApp(options)
  const { services } = composed
  const app: CreatedApp<never> = {
    fetch: fetchAdapter(composed),
    start: () => services.start(),
    resolve: (service, env) => services.resolve(service, env),
    close: () => services.close(),
  }
  return Object.assign(app, { [composition]: composed })
}
