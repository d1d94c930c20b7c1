import { type Doc, type Route, when } from '../index.ts'
import { compareKeys, parseVersion, type VersionNumber } from './numbers.ts'
import type { VersionPlace } from './place.ts'
import { type Settings, versioned } from './settings.ts'
import { declaredBy } from './version.ts'

/** One version of an app's API. */
export interface ApiVersion {
  /** As the app first spells it. */
  readonly name: string
  /** Where a request carries it. */
  readonly place: VersionPlace
  /** A request that names no version gets this one. */
  readonly isDefault: boolean
  /** The routes that answer it. Those outside the versioned API are among them, and have no `notes.version`. */
  readonly routes: readonly Route[]
  /** What it adds to the description of each route that has `notes.version`. */
  readonly doc: Doc
  /** Whether a text is this version, in any spelling. */
  is(text: string): boolean
}

const known = /* @__PURE__ */ new WeakMap<readonly Route[], readonly VersionNumber[]>()

/** The versions that a request may ask for, oldest first. They are kept by app, as several may share their settings. */
export function supportedBy(routes: readonly Route[], { fallback, supported }: Settings): readonly VersionNumber[] {
  let versions = known.get(routes)
  if (!versions) {
    const named = [...routes.map(declaredBy), ...supported, fallback].flatMap((each) => each ?? [])
    const distinct = new Map(named.toReversed().map((each) => [each.key, each]))
    versions = [...distinct.values()].sort((a, b) => compareKeys(a.key, b.key))
    known.set(routes, versions)
  }
  return versions
}

/** A route with no version comes before every version. */
export const keyOf = (route: Route): string => declaredBy(route)?.key ?? ''

/** Whether a route that has been chosen for a version may answer it. */
export function accepts(route: Route, key: string): boolean {
  const declared = declaredBy(route)
  return !declared || declared.baseline || declared.key === key
}

/** Equal for routes between which only the version and the method decide. */
const contestOf = (route: Route): string =>
  JSON.stringify(
    [route.path.replace(/(?<!\\):\w+/g, ':'), route.extensions(when), route.consumes, route.produces],
    (_, value) => (typeof value === 'function' ? `${value}` : value),
  )

function routesAt(routes: readonly Route[], key: string): Route[] {
  const entrants = routes
    .filter((route) => keyOf(route) <= key)
    .map((route) => ({ route, own: keyOf(route), contest: contestOf(route) }))
  const isSuperseded = ({ route, own, contest }: (typeof entrants)[number]): boolean =>
    entrants.some(
      (other) => other.own > own && other.contest === contest && [route.method, 'ALL'].includes(other.route.method),
    )
  return entrants.filter((each) => accepts(each.route, key) && !isSuperseded(each)).map(({ route }) => route)
}

function docAt({ name, key }: VersionNumber, { carrier, fallback, deprecated }: Settings): Doc {
  const { header, query } = carrier.place
  const notice = deprecated.find((each) => each.key === key)?.notice
  const parameter = {
    description: 'The version of the API.',
    required: key !== fallback?.key,
    schema: { type: 'string', enum: [name], default: name },
  }
  return {
    ...(notice && { deprecated: true }),
    headers: Object.entries(notice ?? {}).map(([name, value]) => ({ name, description: `Has \`${value}\`.` })),
    responses: { 400: 'Bad Request' },
    parameters: [
      ...(header ? [{ ...parameter, in: 'header' as const, name: header }] : []),
      ...(query ? [{ ...parameter, in: 'query' as const, name: query }] : []),
    ],
  }
}

/**
 * The versions of an app's API, oldest first. An app without `apiVersions` has none.
 * @example
 * const documents = versionsOf(routeTable(app)).map(({ name }) => openApiDocument(app, { version: name }))
 */
export function versionsOf(routes: readonly Route[]): ApiVersion[] {
  const [settings] = routes.flatMap((route) => route.extensions(versioned))
  if (!settings) return []
  return supportedBy(routes, settings).map((version) => ({
    name: version.name,
    place: settings.carrier.place,
    isDefault: version.key === settings.fallback?.key,
    routes: routesAt(routes, version.key),
    doc: docAt(version, settings),
    is: (text) => parseVersion(text)?.key === version.key,
  }))
}
