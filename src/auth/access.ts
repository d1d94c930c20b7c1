import { type Extension, extensionPoint, type Route, UsageError } from '../index.ts'
import { rulesOf } from './login.ts'

const openings = /* @__PURE__ */ extensionPoint<undefined>('anonymous', {
  link(_, route) {
    route.notes.access = 'anonymous'
  },
  // A route below may have a login all the same, and the table must not call that one open.
  check: (routes) => noteLogins(routes),
})

/**
 * Says that a route, or all the routes of a controller, are meant to be open. It takes no login away.
 * @example
 * controller().use(anonymous).mount(openApi())
 */
export const anonymous: Extension = /* @__PURE__ */ openings(undefined)

/** Writes each route's logins into the route table. */
export function noteLogins(routes: readonly Route[]): void {
  for (const { resolvers, notes = {} } of routes) {
    const rules = [...new Set(resolvers.flatMap(rulesOf))]
    const grouped = rules.map((rule) => (rules.length > 1 && rule.includes(' or ') ? `(${rule})` : rule))
    if (rules.length) notes.access = grouped.join(' and ')
  }
}

const denials = /* @__PURE__ */ extensionPoint<undefined>('denyByDefault', {
  only: 'app',
  check(routes) {
    noteLogins(routes)
    const open = routes.filter(
      (route) => !route.extensions(openings).length && !route.resolvers.flatMap(rulesOf).length,
    )
    if (!open.length) return
    throw new UsageError(
      'open-route',
      [
        'denyByDefault(): these routes have neither a required login nor anonymous:',
        ...open.map(({ method, path }) => `  ${method} ${path}`),
        'Add one to the route, or to a controller around it: controller().use(anonymous).mount(...) or .use(scopes(login)).',
        'Declare a derive() of your own with login().',
      ].join('\n'),
    )
  },
})

/**
 * In the app's `use`, it makes `createApp` fail, with a list of the routes that have neither a login nor `anonymous`.
 * @example
 * createApp({ controllers, use: [denyByDefault()] })
 */
export function denyByDefault(): Extension
export function denyByDefault(options?: object): Extension {
  if (options) throw new UsageError('bad-option', 'denyByDefault() takes no options. Open a route with anonymous')
  return denials(undefined)
}
