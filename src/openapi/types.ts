import type { Schema } from '../index.ts'

/** JSON Schema 2020-12. Only the keywords that this folder reads are named. */
export interface JsonSchema {
  $ref?: string
  type?: string | string[]
  description?: string
  properties?: Record<string, JsonSchema>
  required?: string[]
  items?: JsonSchema
  anyOf?: JsonSchema[]
  oneOf?: JsonSchema[]
  allOf?: JsonSchema[]
  [keyword: string]: unknown
}

/** How a form's field is spelt. */
type Encoding = {
  contentType?: string
  style?: string
  explode?: boolean
}

/** Bodies by media type. */
export type Content = Record<string, { schema: JsonSchema; encoding?: Record<string, Encoding> }>

/** One value of a request's path, query, headers or cookies. */
export interface Parameter {
  name: string
  in: string
  required: boolean
  description?: string
  deprecated?: boolean
  style?: string
  explode?: boolean
  schema?: JsonSchema
  content?: Content
}

/** What an operation reads from the body. */
export interface RequestBody {
  required: boolean
  content: Content
}

/** A response's headers, by name. */
type ResponseHeaders = Record<string, { description?: string; schema: JsonSchema }>

/** By status, or by a range such as `4XX`. */
export type Responses = Record<string, { description: string; headers?: ResponseHeaders; content?: Content }>

/** What one method does at one path. */
export interface Operation {
  operationId?: string
  summary?: string
  description?: string
  tags?: string[]
  deprecated?: boolean
  security?: Record<string, string[]>[]
  parameters?: Parameter[]
  requestBody?: RequestBody
  responses: Responses
}

/** Further members of an OpenAPI object, which are passed on as they are. */
type Members = Record<string, unknown>

/** What the routes cannot tell. Each member but `errorBody` and `version` is OpenAPI's object of that name. */
export interface OpenApiOptions {
  /** By default, `{ title: 'API', version: '0.0.0' }`. */
  info?: { title: string; version: string } & Members
  /** Without `basePath`, which the paths include. By default, the origin that serves the document. */
  servers?: readonly ({ url: string } & Members)[]
  /** Orders and describes the tags that `doc({ tags })` uses. */
  tags?: readonly ({ name: string } & Members)[]
  /** By the names that `doc({ security })` uses. */
  securitySchemes?: Record<string, { type: string } & Members>
  /** The JSON body of errors, for an app whose `catches(HttpError)` has replaced RFC 9457. */
  errorBody?: Schema
  /** Under `apiVersions`, the one to describe: by default the app's default, or else its newest. It is `info.version`. */
  version?: string
}

/** An OpenAPI 3.1 document, as plain data. */
export interface OpenApiDocument extends Pick<OpenApiOptions, 'servers' | 'tags'> {
  openapi: string
  info: NonNullable<OpenApiOptions['info']>
  /** By path, then by method in lower case. */
  paths: Record<string, Record<string, Operation>>
  components: { schemas: Record<string, JsonSchema> } & Pick<OpenApiOptions, 'securitySchemes'>
}
