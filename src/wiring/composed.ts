import type { App } from '../contracts/app.ts'
import type { Route } from '../contracts/exchange.ts'
import { UsageError } from '../http/usage-error.ts'
import type { ComposedApp } from './compose-app.ts'

/** Where an app keeps what it was composed into. A symbol, as hosts read meaning into an export's named keys. */
export const composition: unique symbol = Symbol.for('springlet.composition')

export function compositionOf(app: App): ComposedApp {
  const found = (app as { [composition]?: ComposedApp } | undefined)?.[composition]
  if (!found) throw new UsageError('bad-option', 'Expected the app that createApp({ controllers }) returns')
  return found
}

/**
 * An app's mappings with their chains, in the order of registration.
 * @example
 * console.table(routeTable(app), ['method', 'path', 'chain', 'notes'])
 */
export const routeTable = (app: App): Route[] =>
  compositionOf(app).routes.map(({ patterns, selectors, asks, limits, exceptionHandlers, steps, ...route }) => route)
