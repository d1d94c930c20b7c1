import { type Extension, extensionPoint, type Route, type RoutePlan, UsageError } from '../index.ts'
import { declaredVersion, type VersionNumber } from './numbers.ts'
import { versioned } from './settings.ts'

/** The version that a route declares. */
export interface Declared extends VersionNumber {
  /** It also serves later versions. */
  readonly baseline: boolean
}

/** What `version` makes. That of `unversioned` has an empty name. */
export interface Version<Name extends string = string> extends Extension {
  /** For the compiler; never present. */
  readonly '~version': Name
}

const declarations = /* @__PURE__ */ extensionPoint<Declared>('version', {
  link({ name }, route) {
    if (route.extensions(versioned).length) return
    throw new UsageError(
      'missing-add-on',
      `${route.method} ${route.path} has version('${name}'), but no apiVersions() covers it. Add apiVersions({ header: 'API-Version' }) to the app's use`,
    )
  },
})

/** The nearest one counts. */
export const declaredBy = (route: Route | RoutePlan): Declared | undefined => route.extensions(declarations)[0]

/**
 * Maps a route, or a controller's routes, for one version of the API. With a `+` it is a baseline, which also serves
 * later versions until a route with a higher one takes over.
 * @example
 * controller('/orders').get('/', version('1.0'), listAll).get('/', version('1.2+'), listPage)
 */
export function version<const Name extends string>(name: Name): Version<Name> {
  const baseline = typeof name === 'string' && name.endsWith('+')
  const number = declaredVersion('version()', baseline ? name.slice(0, -1) : name)
  // The further member exists only for the compiler.
  return declarations({ ...number, baseline }) as Extension as Version<Name>
}

const exemptions = /* @__PURE__ */ extensionPoint<undefined>('unversioned', {
  hides: (_, inherited) => inherited.filter(({ point }) => point.label === 'apiVersions' || point.label === 'version'),
})

/**
 * Keeps a route or a controller outside the versioned API: it answers whatever version is asked for, or none.
 * @example
 * controller().post('/webhooks/payment', unversioned(), rawBody('text'), onPayment)
 */
export const unversioned = (): Version<''> => exemptions(undefined) as Extension as Version<''>
