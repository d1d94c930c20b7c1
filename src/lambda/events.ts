import { UsageError } from '../index.ts'

/**
 * What Springlet reads of an event from a function URL, API Gateway or a load balancer. The event types of
 * `@types/aws-lambda` fit it.
 */
export interface LambdaEvent {
  version?: string
  httpMethod?: string
  path?: string
  rawPath?: string
  rawQueryString?: string
  queryStringParameters?: Record<string, string | undefined> | null | undefined
  multiValueQueryStringParameters?: Record<string, string[] | undefined> | null | undefined
  headers?: Record<string, string | undefined> | null | undefined
  multiValueHeaders?: Record<string, string[] | undefined> | null | undefined
  cookies?: string[] | null
  body?: string | null
  isBase64Encoded?: boolean
  requestContext?: {
    domainName?: string | undefined
    stage?: string
    http?: { method: string; sourceIp?: string }
    identity?: { sourceIp?: string }
    elb?: object
    /** What API Gateway's authorizer, or IAM, found. Its shape depends on the kind. */
    authorizer?: unknown
  }
}

/** What Springlet reads of Lambda's second argument, and the invocation's id. */
export interface LambdaContext {
  awsRequestId?: string
  getRemainingTimeInMillis?(): number
  callbackWaitsForEmptyEventLoop?: boolean
}

/** An answer, with the fields that the event's sender reads. */
export interface LambdaResult {
  statusCode: number
  statusDescription?: string
  headers?: Record<string, string>
  multiValueHeaders?: Record<string, string[]>
  cookies?: string[]
  body: string
  isBase64Encoded: boolean
}

/** API Gateway's payload versions, of which function URLs use the second, and the load balancer's. */
export type Format = 'v1' | 'v2' | 'alb'

export function formatOf(event: LambdaEvent | undefined): Format {
  if (typeof event?.rawPath === 'string' && event.requestContext?.http?.method) return 'v2'
  if (typeof event?.path === 'string' && event.httpMethod) return event.requestContext?.elb ? 'alb' : 'v1'
  throw new UsageError(
    'bad-option',
    `This Lambda event, with the keys [${Object.keys(event ?? {}).slice(0, 10)}], is no HTTP request. Invoke the function through a function URL, a load balancer or a proxy integration of API Gateway`,
  )
}
