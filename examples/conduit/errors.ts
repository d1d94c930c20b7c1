import { BindingError, catches, HttpError, reply } from 'springlet'
import * as z from 'zod'

/** A refusal about one thing, such as `article` `not found`. */
export class Refusal extends HttpError {
  readonly subject: string
  readonly complaint: string

  constructor(status: number, subject: string, complaint: string) {
    super(status, `${subject} ${complaint}`, { headers: status === 401 ? { 'www-authenticate': 'Token' } : {} })
    this.subject = subject
    this.complaint = complaint
  }
}

export class Taken extends Refusal {
  constructor(field: string) {
    super(422, field, 'has already been taken')
  }
}

export const notFound = (subject: string) => new Refusal(404, subject, 'not found')
export const forbidden = (subject: string) => new Refusal(403, subject, 'forbidden')

const blank = "can't be blank"

/** Required text, in RealWorld's wording. */
export const Text = z
  .string({ error: ({ input }) => (input === undefined || input === null ? blank : 'must be text') })
  .regex(/\S/, { error: blank, abort: true })

/** What is wrong, as pairs such as `['email', 'is invalid']`. */
export function complaintsOf(error: HttpError): [subject: string, complaint: string][] {
  if (error instanceof Refusal) return [[error.subject, error.complaint]]
  if (error.status === 401) {
    // The login's challenge has an error code only if a token was sent.
    return [['token', `${error.headers?.['www-authenticate']}`.includes('invalid_token') ? 'is invalid' : 'is missing']]
  }
  if (!(error instanceof BindingError)) return [['request', `failed: ${error.message}`]]
  // The path's first key is only the wrapper, as in `user.email`.
  return error.errors.map(({ path, message }) => [path.replace(/^\w+\./, '') || 'request', message])
}

export const statusOf = (error: HttpError): number => (error instanceof BindingError ? 422 : error.status)

/** Every error passes through here: refusals, bad input, unknown paths, and the bare 500 for the unexpected. */
export const errorFormat = catches(HttpError, (error) =>
  reply({ errors: { body: complaintsOf(error).map((pair) => pair.join(' ')) } }, { status: statusOf(error) }),
)
