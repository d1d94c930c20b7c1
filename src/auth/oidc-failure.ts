import { type Exchange, type HttpError, problem } from '../index.ts'
import { unavailable } from './remote.ts'

class Unreachable extends Error {}

/** A `fetch` whose failures can be told from the library's. Each runtime has an error of its own for them. */
export const markingOutages = (url: string, init: object): Promise<Response> =>
  fetch(url, init).catch((error) => {
    throw new Unreachable(`Could not reach ${url.split('?')[0]}: ${Object(error).message}`)
  })

/** A redirect cannot have the status 500 or 503, so these stand for them (RFC 6749, 4.1.2.1). */
const outageCodes = ['server_error', 'temporarily_unavailable']

/** The library's errors hold the provider's answer, tokens included, so only their wording is reported. */
export function failure(error: unknown, exchange: Exchange): HttpError {
  const { message, error: code, cause, status = cause?.status } = Object(error)
  if (code === 'access_denied') return problem(403, 'The sign-in was declined.')
  if (code === 'invalid_grant') return problem(400, 'The sign-in has expired. Start it again.')
  const reason = code ?? cause?.[0]?.parameters?.error
  exchange.report(new Error(`A sign-in failed: ${message}${/^\w{1,50}$/.test(reason ?? '') ? ` (${reason})` : ''}`))
  // An answer that stops midway ends in the timeout's DOMException.
  const isCutOff = error instanceof Unreachable || cause instanceof DOMException
  if (isCutOff || outageCodes.includes(code) || status === 429 || status >= 500) return unavailable()
  return problem(502, "The identity provider's answer was not accepted.")
}
