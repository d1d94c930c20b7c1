import type { Render, Result, ResultOptions } from '../contracts/result.ts'
import { isRead } from '../http/conditional.ts'
import { problem } from '../http/http-error.ts'
import { encodeLocation } from '../http/path.ts'
import { unlessPromise } from '../http/unawaited.ts'
import { result } from './result.ts'

/** What `redirect` makes. */
export type Redirect = Result<'redirect', { to: string; external: boolean }>

function leaves(target: string, origin: string): boolean {
  // A target with a scheme is read alone. `http:other.test` is relative only to an http page, and a proxy may have ended TLS.
  const base = /^[a-z]+:/i.test(target) ? undefined : origin
  return (
    !URL.canParse(target, base) || new URL(target, base).origin !== new URL(origin).origin || /^\s*blob:/i.test(target)
  )
}

const sendRedirect: Render<Redirect> = ({ data: { to, external } }, { origin, method }) => {
  const location = encodeLocation(to)
  // Both spellings are checked: `/\host` leaves the origin as written, though not once escaped.
  if (!external && !/^\/[\w-]/.test(to) && (leaves(to, origin) || leaves(location, origin))) {
    return problem(400, 'The redirect would leave this site. The server can allow that with { external: true }.')
  }
  return { status: isRead(method) ? 302 : 303, headers: { location }, body: null }
}

/**
 * 302 after GET or HEAD, else 303. A target outside the origin is a 400 unless it is marked `external`.
 * @example
 * redirect(href('/user/:id', { id }))
 */
export function redirect(to: string, options?: ResultOptions & { external?: boolean }): Redirect {
  unlessPromise('The target of redirect()', to)
  const { external = false, ...rest } = options ?? {}
  return result('redirect', { to, external }, rest, sendRedirect)
}
