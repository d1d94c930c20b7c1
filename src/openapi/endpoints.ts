import { type Doc, type Route, when } from '../index.ts'
import { docOf } from './docs.ts'
import { inputsOf } from './inputs.ts'
import { mayBeMissing } from './json-schema.ts'
import { type Template, templatesOf } from './templates.ts'

/** A route under one method and one form of its path. */
export interface Endpoint {
  route: Route
  method: string
  template: Template
  doc: Doc
}

/** A mounted Fetch app declares nothing that could be described. */
const isMount = ({ method, path, handler }: Route): boolean =>
  handler === 'mount' && path.endsWith('/*') && (method === 'ALL' || method === 'OPTIONS')

/** A form that lacks a variable which the route requires is always refused. */
const isUsable = (route: Route, { variables }: Template): boolean =>
  inputsOf(route.resolvers).every(
    (input) =>
      input.in !== 'path' ||
      input.lenient ||
      mayBeMissing(input.schema) ||
      variables.some(({ name }) => name === input.name),
  )

const isUnconditional = (route: Route): boolean =>
  !route.extensions(when).length && !route.consumes.length && !route.produces.length

/** How loosely an endpoint fits: of several with one shape and method, the app prefers the lowest. */
const looseness = ({ route, template }: Endpoint): number =>
  (route.path.includes('*') && !template.variables.some(({ greedy }) => greedy) ? 2 : 0) +
  (route.method === 'ALL' ? 1 : 0)

/** What the document lists, in the order of registration. */
export function endpointsOf(routes: readonly Route[]): Endpoint[] {
  const endpoints = routes
    .filter((route) => !isMount(route))
    .flatMap((route) => {
      const methods = route.method === 'ALL' ? ['GET', 'POST', 'PUT', 'PATCH', 'DELETE'] : [route.method]
      return templatesOf(route.path)
        .filter((template) => isUsable(route, template))
        .flatMap((template) => methods.map((method) => ({ route, method, template, doc: docOf(route, method) })))
    })
  const isShadowed = (endpoint: Endpoint): boolean =>
    looseness(endpoint) > 0 &&
    endpoints.some(
      (other) =>
        other.method === endpoint.method &&
        other.template.shape === endpoint.template.shape &&
        looseness(other) < looseness(endpoint) &&
        isUnconditional(other.route),
    )
  return endpoints.filter((endpoint) => !endpoint.doc.hidden && !isShadowed(endpoint))
}
