import type { Result, ResultOptions } from '../contracts/result.ts'
import { isPromise } from '../http/awaitable.ts'
import { encodeLocation } from '../http/path.ts'
import { unlessPromise } from '../http/unawaited.ts'
import { result } from './result.ts'

/** A body with options. A plain returned value means the same as a reply with none. */
export type Reply<Body = unknown> = Result<'reply', Body>

/** For the client's types alone: marks a reply whose status is that of a failure. */
type Failing<Status extends number> = [`${Status}`] extends [`${4 | 5}${string}`]
  ? { readonly '~failed'?: true }
  : unknown

/** A query builder would run again for each look at it, so it is made a promise. */
const started = (body: unknown): unknown => (isPromise(body) ? Promise.resolve(body) : body)

/**
 * A body with a status, headers, cookies or effects. On a read, ETag and Last-Modified give 304.
 * @example
 * reply(user, { headers: { etag: `"${user.version}"` }, cookies: { seen: '1' } })
 */
export const reply = <Body = undefined, Status extends number = number>(
  body?: Body,
  options?: ResultOptions & { readonly status?: Status },
): Reply<Body> & Failing<Status> => result('reply', started(body) as Body, options) as never

/**
 * 201, with a `Location`.
 * @example
 * created(`/user/${user.id}`, user)
 */
export function created<Body = undefined>(location: string, body?: Body, options?: ResultOptions): Reply<Body> {
  unlessPromise('The location of created()', location)
  return reply(body, { status: 201, ...options, headers: { ...options?.headers, location: encodeLocation(location) } })
}
