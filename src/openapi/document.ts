import { checkOptions } from '../http/options.ts'
import { type App, type Route, routeTable } from '../index.ts'
import { Components, freeName } from './components.ts'
import { type Endpoint, endpointsOf } from './endpoints.ts'
import { inputsOf } from './inputs.ts'
import { groupBy, mergeOperations } from './merge.ts'
import { parametersOf } from './parameters.ts'
import { requestBodyOf } from './request-body.ts'
import { responsesOf } from './responses.ts'
import { Security } from './security.ts'
import { formatTemplate, type Template } from './templates.ts'
import type { OpenApiDocument, OpenApiOptions, Operation } from './types.ts'
import { inVersion, labelContent, versionFor } from './versions.ts'

/** What the operations of one document share. */
interface Shared {
  options: OpenApiOptions
  components: Components
  security: Security
}

function operationOf(endpoint: Endpoint, path: Template, { options, components, security }: Shared): Operation {
  const { route, doc } = endpoint
  const { operationId, summary, description, deprecated } = doc
  const inputs = inputsOf(route.resolvers)
  const names = path.variables.map(({ name }) => name)
  return {
    ...{ operationId, summary, description, deprecated },
    tags: doc.tags?.slice(),
    ...security.describe(endpoint, parametersOf(endpoint, inputs, names, components)),
    requestBody: requestBodyOf(route, inputs, components),
    responses: responsesOf(endpoint, options.errorBody, components),
  }
}

/** Makes the ids unique. One that `doc` gave is served before one taken from a handler's name. */
function nameOperations(operations: ReadonlyMap<Operation, Route>): void {
  const taken = new Set<string>()
  const all = [...operations]
  const given = all.filter(([{ operationId }]) => operationId)
  const inferred = all.filter(([{ operationId }, { handler }]) => !operationId && handler !== 'handler')
  for (const [operation, { handler }] of [...given, ...inferred]) {
    operation.operationId = freeName(operation.operationId ?? handler.replace(/^bound /, ''), (id) => taken.has(id))
    taken.add(operation.operationId)
  }
}

export const checkDocumentOptions = (owner: string, options: OpenApiOptions): void =>
  checkOptions(owner, options, 'info', 'servers', 'tags', 'securitySchemes', 'errorBody', 'version')

export function describeRoutes(routes: readonly Route[], options: OpenApiOptions): OpenApiDocument {
  const version = versionFor(routes, options.version)
  const endpoints = endpointsOf(version ? inVersion(version) : routes)
  const components = new Components()
  const shared = { options, components, security: new Security(endpoints, options.securitySchemes) }
  // Results go first, so that where a schema's two sides differ, it is the input that gets a suffix.
  for (const { route } of endpoints) components.describe(route.returns, 'output')

  const paths: OpenApiDocument['paths'] = {}
  const operations = new Map<Operation, Route>()
  for (const onPath of groupBy(endpoints, ({ template }) => template.shape)) {
    const [{ template }] = onPath
    const item: Record<string, Operation> = {}
    for (const rivals of groupBy(onPath, ({ method }) => method)) {
      const operation = mergeOperations(rivals.map((each) => operationOf(each, template, shared)))
      if (version && rivals[0].route.notes?.version) labelContent(operation, version)
      item[rivals[0].method.toLowerCase()] = operation
      operations.set(operation, rivals[0].route)
    }
    paths[formatTemplate(template)] = item
  }
  nameOperations(operations)

  const { servers, tags } = options
  const info = { ...(options.info ?? { title: 'API', version: '0.0.0' }), ...(version && { version: version.name }) }
  const securitySchemes = shared.security.schemes()
  const schemas = Object.fromEntries(components.schemas)
  // The round trip drops undefined members, and leaves no object shared for a caller's edit to spread through.
  return JSON.parse(
    JSON.stringify({ openapi: '3.1.0', info, servers, tags, paths, components: { schemas, securitySchemes } }),
  )
}

/**
 * The OpenAPI 3.1 document of an app, read from what its routes declare. It makes no service.
 * @example
 * const document = openApiDocument(app, { info: { title: 'Users', version: '1.0.0' } })
 */
export function openApiDocument(app: App, options: OpenApiOptions = {}): OpenApiDocument {
  checkDocumentOptions('openApiDocument()', options)
  return describeRoutes(routeTable(app), options)
}
