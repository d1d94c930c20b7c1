import { checkOptions } from '../http/options.ts'
import { extensionPoint, UsageError } from '../index.ts'
import { type Deprecation, type Notice, noticeOf } from './deprecation.ts'
import { declaredVersion, type VersionNumber } from './numbers.ts'
import { type Carrier, carrierOf, placeKinds, type VersionPlace } from './place.ts'

/** The argument of `apiVersions`. */
export type ApiVersionsOptions = VersionPlace & {
  /** The version of a request that names none. */
  default?: string
  /** With `false`, a request that names none gets the route that has no version, or else the newest. */
  required?: boolean
  /** Versions that no route names, such as one that only baselines serve. */
  supported?: readonly string[]
  /** By version. */
  deprecated?: Record<string, Deprecation>
}

/** The options, checked and parsed. */
export interface Settings {
  readonly carrier: Carrier
  readonly fallback: VersionNumber | undefined
  readonly required: boolean
  readonly supported: readonly VersionNumber[]
  readonly deprecated: readonly (VersionNumber & { notice: Notice })[]
}

/** Holds the settings for each route that versions apply to. */
export const versioned = /* @__PURE__ */ extensionPoint<Settings>('versioned')

export function toSettings(options: ApiVersionsOptions): Settings {
  if (typeof options === 'object') {
    checkOptions('apiVersions()', options, ...placeKinds, 'default', 'required', 'supported', 'deprecated')
  }
  const carrier = carrierOf(options)
  const { default: fallback, required = fallback === undefined, supported = [], deprecated = {} } = options
  const refuse = (advice: string): UsageError => new UsageError('bad-option', `apiVersions() ${advice}`)
  if (typeof required !== 'boolean') throw refuse(`takes true or false for required, not ${JSON.stringify(required)}`)
  if (required && fallback !== undefined) throw refuse('cannot both require a version and have a default')
  if (!Array.isArray(supported)) throw refuse("takes a list for supported, such as ['1.3']")
  if (typeof deprecated !== 'object' || !deprecated || Array.isArray(deprecated)) {
    throw refuse("takes deprecated by version, as in { '1.0': { date: '2026-01-31' } }")
  }
  return {
    carrier,
    required,
    fallback: fallback === undefined ? undefined : declaredVersion('apiVersions({ default })', fallback),
    supported: supported.map((name) => declaredVersion('apiVersions({ supported })', name)),
    deprecated: Object.entries(deprecated).map(([name, deprecation]) => ({
      ...declaredVersion('apiVersions({ deprecated })', name),
      notice: noticeOf(name, deprecation),
    })),
  }
}
