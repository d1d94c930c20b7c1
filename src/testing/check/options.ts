import type { Awaitable, Extensions } from '../../index.ts'
import type { OpenApiOptions } from '../../openapi/index.ts'
import type { TestClient, TestRequest } from '../client.ts'

/** The parts of a request that gets through to a handler. What it leaves out is made up. */
export interface RouteExample extends Pick<TestRequest, 'query' | 'json' | 'form'> {
  params?: Record<string, unknown>
  headers?: Record<string, string>
  /** Sent as it is, under the `content-type` in `headers`. */
  body?: string
}

/** The options of `checkRoutes`. A route is named as in `'GET /user/:id'`. */
export interface CheckRoutesOptions {
  /** One seed always makes the same requests. Default 1. */
  seed?: number
  /** The number of valid requests for each route, and of almost valid ones. Default 30. */
  runs?: number
  /** Added after the app's own `use`, so a `provide` here wins. */
  use?: readonly Extensions[]
  /** Sent with every request. A function runs before each route, with a client to log in by. */
  headers?: Record<string, string> | ((client: TestClient) => Awaitable<Record<string, string>>)
  /** By route, for what a schema cannot tell, such as the id of a row that exists. */
  examples?: Record<string, RouteExample | readonly RouteExample[]>
  /** Routes to leave out. */
  skip?: readonly string[]
  /** The options of the document that answers must fit, or `false` for none. By default, those of the app's `openApi()`. */
  document?: OpenApiOptions | false
  /** How long an answer may take, in milliseconds. Default 10,000. */
  timeout?: number
}

/** What `checkRoutes` sent to one route. */
export interface CheckedRoute {
  /** Such as `GET /user/:id`. */
  route: string
  /** In an app with `apiVersions`, a route is tried once for each version that it answers. */
  version?: string
  /** The number of requests that fitted the route's schemas. */
  valid: number
  /** The number that did not. */
  invalid: number
  /** The number of valid ones that got as far as the handler. */
  reached: number
  /** The number of answers with each status. */
  statuses: Record<number, number>
}
