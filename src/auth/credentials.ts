import { isToken } from '../http/headers.ts'
import { type Exchange, type HttpError, problem, UsageError } from '../index.ts'

/** The name of a header, a cookie or a scheme. */
export function checkName(owner: string, option: string, name: unknown): void {
  if (isToken(name)) return
  throw new UsageError('bad-option', `${owner}: ${option} must be a name, with no spaces`)
}

/** Makes the function that gives what follows a scheme, in any case, in a header. With another scheme, that is nothing. */
export function afterScheme(header: string, scheme: string): (exchange: Exchange) => string | undefined {
  const prefix = `${scheme.toLowerCase()} `
  return (exchange) => {
    const text = exchange.header(header)
    if (text?.slice(0, prefix.length).toLowerCase().padEnd(prefix.length) !== prefix) return undefined
    return text?.slice(prefix.length).trim()
  }
}

export const unauthorized = (detail: string, challenge: string): HttpError =>
  problem(401, detail, { headers: { 'www-authenticate': challenge } })

const isBearer = (scheme: string): boolean => scheme.toLowerCase() === 'bearer'

/** RFC 6750 wants no error code where nothing was sent, and yet at least one parameter. */
export const missingToken = (scheme: string): HttpError =>
  unauthorized('The token is missing.', isBearer(scheme) ? `${scheme} realm="api"` : scheme)

/** `detail` must be the server's own words, with nothing from the token. */
export const invalidToken = (scheme: string, detail: string): HttpError =>
  unauthorized(detail, `${scheme} error="invalid_token", error_description="${detail}"`)

/** For the document. Swagger UI knows no scheme but Bearer and Basic, so any other is typed in whole. */
export const describeScheme = (
  header: string,
  scheme: string,
  more?: object,
): Record<string, { type: string; [member: string]: unknown }> =>
  isBearer(scheme) && header.toLowerCase() === 'authorization'
    ? { bearer: { type: 'http', scheme: 'bearer', ...more } }
    : { token: { type: 'apiKey', in: 'header', name: header, description: `${scheme}, a space, and the token` } }
