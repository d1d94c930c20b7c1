import { type Extension, extensionPoint, type Route, type RoutePlan, UsageError } from '../index.ts'
import { supportedBy } from './catalogue.ts'
import { progressOf, refusalOf, selector } from './selection.ts'
import { type ApiVersionsOptions, type Settings, toSettings, versioned } from './settings.ts'
import { declaredBy } from './version.ts'

const hasVariable = (pattern: string, name: string): boolean => new RegExp(`(?<!\\\\):${name}\\b`).test(pattern)

function link(settings: Settings, route: RoutePlan): void {
  const declared = declaredBy(route)
  const { path } = settings.carrier.place
  if (path && !hasVariable(route.path, path)) {
    // No request for this route can name a version.
    if (!declared) return
    throw new UsageError(
      'unknown-variable',
      `${route.method} ${route.path} has version('${declared.name}'), but no variable :${path} to carry it`,
    )
  }
  route.use(versioned(settings))
  route.notes.version = declared ? declared.name + (declared.baseline ? '+' : '') : 'any'
  // `1.2` and `1.2+` share a key, as both would answer 1.2.
  route.select(selector, declared?.key ?? '')
  route.step({ at: 'first', run: (exchange) => refusalOf(exchange, settings) })
}

function check(routes: readonly Route[], settings: Settings): void {
  const refuse = (advice: string): UsageError => new UsageError('bad-option', `apiVersions() ${advice}`)
  const supported = supportedBy(routes, settings)
  if (!supported.length) throw refuse("knows no version. Give a route version('1.0'), or set default or supported")
  const stray = settings.deprecated.find(({ key }) => !supported.some((each) => each.key === key))
  if (stray) throw refuse(`deprecates ${stray.name}, which no route names. If it is still served, list it in supported`)
  const { path } = settings.carrier.place
  if (path && !routes.some((route) => hasVariable(route.path, path))) {
    throw refuse(`reads the variable :${path}, which no route has. Write controller('/:${path}/orders')`)
  }
}

const point = /* @__PURE__ */ extensionPoint<Settings>('apiVersions', {
  only: 'app',
  install: (settings, app) =>
    app.before((exchange) => {
      progressOf(exchange, settings).arrival = exchange
    }),
  link,
  check(routes, { values }) {
    if (values.length > 1) throw new UsageError('bad-part', "The app's use has apiVersions() twice. Remove one")
    for (const settings of values) check(routes, settings)
  },
})

/**
 * Says where requests carry the version of the API, and so lets routes declare a `version`. A missing or unsupported
 * one gets 400.
 * @example
 * createApp({ controllers: [orders], use: [apiVersions({ header: 'API-Version', default: '1.0' })] })
 */
export const apiVersions = (options: ApiVersionsOptions): Extension => point(toSettings(options))
