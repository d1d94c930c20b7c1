import { type ExtensionPoint, extensionPoint } from './extension.ts'

/** What `doc` says of a route. The nearest value wins, and tags add up. */
export interface Doc {
  summary?: string
  description?: string
  operationId?: string
  tags?: readonly string[]
  deprecated?: boolean
  /** Leaves the route out of the document. */
  hidden?: boolean
  /** The names of the security schemes that give access. `[]` is public. */
  security?: readonly string[]
  /** Descriptions by status, for answers that the declaration does not show. */
  responses?: Record<number, string>
}

/**
 * Describes a route, or all the routes of a controller, for the OpenAPI document.
 * @example
 * controller('/user').use(doc({ tags: ['Users'] })).get('/', doc({ summary: 'List users' }), listUsers)
 */
export const doc: ExtensionPoint<Doc> = /* @__PURE__ */ extensionPoint('doc')
