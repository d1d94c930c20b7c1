import { defaultLimits, type Limits } from '../http/limits.ts'
import { UsageError } from '../http/usage-error.ts'
import { type Extension, type ExtensionPoint, extensionPoint } from './extension.ts'

/** A string must be equal, `true` present and `false` absent. A predicate gets `undefined` for an absent value. */
export type Condition = string | boolean | ((value: string | undefined) => boolean)

/** The argument of `when`. */
export type Conditions = Partial<Record<'param' | 'query' | 'header', Record<string, Condition>>>

export const limitOverrides: ExtensionPoint<Partial<Limits>> = /* @__PURE__ */ extensionPoint('limits')

/**
 * Changes the limits for an app, a controller or a route.
 * @example
 * controller().post('/import', limits({ body: 50 * 2 ** 20 }), body(Rows), importRows)
 */
export function limits(overrides: Partial<Limits>): Extension<Partial<Limits>> {
  for (const [name, value] of Object.entries(overrides)) {
    if (Object.hasOwn(defaultLimits, name) && typeof value === 'number' && value >= 0) continue
    throw new UsageError(
      'bad-option',
      `limits({ ${name}: ${value} }): give a number for one of ${Object.keys(defaultLimits).join(', ')}`,
    )
  }
  return limitOverrides(overrides)
}
