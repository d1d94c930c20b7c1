// The fields of draft-ietf-httpapi-ratelimit-headers. Each is a list, with an item for every limit on the route.

import { type Doc, type HeaderRecord, HttpError, problem } from '../index.ts'
import type { Count, Quota } from './counts.ts'

/** Rounded up, so that a client which waits this long is let in. */
export const secondsLeft = ({ seconds }: Quota, { endsIn = seconds * 1000 }: Count): number =>
  Math.max(1, Math.ceil(endsIn / 1000))

/** Puts a limit's items ahead of those that are there. */
export function announce(headers: HeaderRecord, name: string, quota: Quota, count: Count): void {
  const add = (field: string, item: string): void => {
    headers[field] = headers[field] ? `${item}, ${headers[field]}` : item
  }
  const remaining = count.allowed ? count.remaining : 0
  add('ratelimit-policy', `"${name}";q=${quota.limit};w=${quota.seconds}`)
  if (remaining !== undefined) add('ratelimit', `"${name}";r=${remaining};t=${secondsLeft(quota, count)}`)
}

export function tooMany(quota: Quota, wait: number): HttpError {
  return problem(429, `The limit is ${quota.limit} in ${quota.seconds} s. Try again in ${wait} s.`, {
    headers: { 'retry-after': `${wait}` },
  })
}

/** The header of a refusal, for the document. */
export const retryAfter = (status: number): NonNullable<Doc['headers']>[number] => ({
  name: 'Retry-After',
  status,
  description: 'The seconds to wait before trying again.',
  schema: { type: 'integer' },
})

export function describeLimit(refusesWhenDown: boolean): Doc {
  const statuses = refusesWhenDown ? [429, 503] : [429]
  const fields = [
    { name: 'RateLimit', description: 'For each limit, the requests (r) and the seconds (t) that remain.' },
    { name: 'RateLimit-Policy', description: 'For each limit, the requests (q) allowed in a window of seconds (w).' },
  ]
  return {
    responses: Object.fromEntries(statuses.map((status) => [status, new HttpError(status).title])),
    headers: [...fields, ...fields.map((field) => ({ ...field, status: 429 })), ...statuses.map(retryAfter)],
  }
}
