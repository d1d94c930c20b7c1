import { type ExtensionPoint, extensionPoint } from './extension.ts'
import type { Resolver, Schema } from './resolver.ts'

/** One way to log in. It takes all that it names, so `{}` takes nothing. */
type WayIn = {
  /** OpenAPI's Security Scheme Objects, by name. Another definition under a name that is taken gets a number. */
  schemes?: Record<string, { type: string; [member: string]: unknown }>
  /** Stands for the logins of this resolver and of all that it needs. */
  of?: Resolver
  /** Asked of each of those schemes. */
  scopes?: readonly string[]
}

/** A header or a parameter. */
type Named = {
  name: string
  description?: string
  /** A schema, or plain JSON Schema. By default, a string. */
  schema?: Schema | Record<string, unknown>
}

/** What `doc`, or a resolver's `metadata.doc`, says of a route. The nearest value wins, and lists add up. */
export interface Doc {
  summary?: string
  description?: string
  operationId?: string
  tags?: readonly string[]
  deprecated?: boolean
  /** Leaves the route out of the document. */
  hidden?: boolean
  /** The names of the security schemes that give access. `[]` is public. It replaces what `logins` say. */
  security?: readonly string[]
  /**
   * Ways to log in, any one of which will do. A route asks for one way from each of its docs. A resolver's own list
   * replaces those of its needs, so `[{ of: login }, {}]` makes a login optional.
   */
  logins?: readonly WayIn[]
  /** Descriptions by status, for answers that the declaration does not show. */
  responses?: Record<number, string>
  /** Response headers: of one status, or else of every success. */
  headers?: readonly (Named & { status?: number })[]
  /** Request parameters that no resolver declares. */
  parameters?: readonly (Named & { in: 'query' | 'header' | 'cookie'; required?: boolean })[]
  /** Failures with a body of their own. `fails` fills this. */
  problems?: readonly { status: number; kind: string; schema: Schema | undefined }[]
}

/**
 * Describes a route, or all the routes of a controller, for the OpenAPI document.
 * @example
 * controller('/user').use(doc({ tags: ['Users'] })).get('/', doc({ summary: 'List users' }), listUsers)
 */
export const doc: ExtensionPoint<Doc> = /* @__PURE__ */ extensionPoint('doc')
