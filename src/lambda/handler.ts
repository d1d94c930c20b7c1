import { Buffer } from 'node:buffer'
import { collect } from '../http/streams.ts'
import { type App, problem, UsageError } from '../index.ts'
import { formatOf, type LambdaContext, type LambdaEvent, type LambdaResult } from './events.ts'
import { checkApp, invoke } from './invocation.ts'
import { bodyOf, headOf, toResponse } from './response.ts'

/** What `toLambdaHandler` makes. */
export type LambdaHandler = (event: LambdaEvent, context?: LambdaContext) => Promise<LambdaResult>

/** The limits on a result's JSON. They also end the reading of a stream that has no end. */
const lambdaLimit = { bytes: 6 << 20, advice: "Lambda's 6 MiB, base64 included. Stream it with toLambdaStreamHandler" }
const balancerLimit = { bytes: 1 << 20, advice: "a load balancer's 1 MB, base64 included" }

async function toResult(response: Response, event: LambdaEvent): Promise<LambdaResult> {
  const format = formatOf(event)
  const limit = format === 'alb' ? balancerLimit : lambdaLimit
  let bytes: Uint8Array | undefined
  try {
    bytes = response.body ? await collect(response.body, limit.bytes) : new Uint8Array()
  } catch {
    // The app has reported the failure, and nothing has been sent yet.
    return toResult(toResponse(problem(500)), event)
  }
  const result = bytes && { ...headOf(response, event, format), ...bodyOf(bytes, response) }
  // A load balancer would answer 502, and leave nothing in the function's log.
  if (result && Buffer.byteLength(JSON.stringify(result)) <= limit.bytes) return result
  throw new UsageError('bad-return', `The answer to ${event.rawPath ?? event.path} is past ${limit.advice}`)
}

/**
 * A Lambda handler for a function URL, API Gateway or a load balancer. It gives each answer whole, once the
 * request's `waitUntil` work is done.
 * @example
 * export const handler = toLambdaHandler(app)
 */
export function toLambdaHandler(app: App): LambdaHandler {
  checkApp('toLambdaHandler', app)
  return (event, context = {}) => invoke(app, { event, context }, (response) => toResult(response, event))
}
