import { collect } from '../http/streams.ts'
import { type App, problem, UsageError } from '../index.ts'
import { formatOf, type LambdaContext, type LambdaEvent, type LambdaResult } from './events.ts'
import { checkApp, invoke } from './invocation.ts'
import { bodyOf, headOf, toResponse } from './response.ts'

/** What `toLambdaHandler` makes. */
export type LambdaHandler = (event: LambdaEvent, context?: LambdaContext) => Promise<LambdaResult>

/** Lambda's limit on a result. It also ends the reading of a stream that has no end. */
const RESULT_BYTES = 6 << 20

async function toResult(response: Response, event: LambdaEvent): Promise<LambdaResult> {
  let bytes: Uint8Array | undefined
  try {
    bytes = response.body ? await collect(response.body, RESULT_BYTES) : new Uint8Array()
  } catch {
    // The app has reported the failure, and nothing has been sent yet.
    return toResult(toResponse(problem(500)), event)
  }
  if (!bytes) {
    throw new UsageError(
      'bad-return',
      `The answer to ${event.rawPath ?? event.path} is past Lambda's 6 MiB. Stream it with toLambdaStreamHandler`,
    )
  }
  return { ...headOf(response, event, formatOf(event)), ...bodyOf(bytes, response) }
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
