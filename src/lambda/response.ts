import { Buffer, isUtf8 } from 'node:buffer'
import { STATUS_CODES } from 'node:http'
import type { HttpError } from '../index.ts'
import type { Format, LambdaEvent, LambdaResult } from './events.ts'

type Head = Omit<LambdaResult, 'body' | 'isBase64Encoded'>

/** For a request that the app could not be given, or an answer that it could not finish. */
export const toResponse = (error: HttpError): Response =>
  Response.json(error, { status: error.status, headers: { 'content-type': 'application/problem+json' } })

/** Without multi-value headers, a load balancer takes one value for each key, but tells keys apart by their case. */
function setCookieSpelling(index: number): string {
  let bit = 0
  return 'set-cookie'.replace(/\w/g, (letter) => ((index >> bit++) & 1 ? letter.toUpperCase() : letter))
}

/** The status and headers, in the fields that the event's sender reads. */
export function headOf(response: Response, event: LambdaEvent, format: Format): Head {
  const statusCode = response.status
  const cookies = response.headers.getSetCookie()
  const lines = [...response.headers].filter(([name]) => name !== 'set-cookie')
  const headers = Object.fromEntries(lines)
  const cookieLines = cookies.length ? { 'set-cookie': cookies } : undefined
  if (format === 'v2') return { statusCode, headers, ...(cookieLines && { cookies }) }
  if (format === 'v1') return { statusCode, headers, ...(cookieLines && { multiValueHeaders: cookieLines }) }

  const status = { statusCode, statusDescription: `${statusCode} ${STATUS_CODES[statusCode] ?? 'Unknown'}` }
  // A load balancer reads only the form in which it sent the request's headers.
  if (event.multiValueHeaders) {
    const lists = Object.fromEntries(lines.map(([name, value]) => [name, [value]]))
    return { ...status, multiValueHeaders: { ...lists, ...cookieLines } }
  }
  for (const [index, cookie] of cookies.entries()) headers[setCookieSpelling(index)] = cookie
  return { ...status, headers }
}

const textTypes = /^text\/|^[^;]*[/+](json|x-ndjson|xml|yaml|javascript|x-www-form-urlencoded)\s*(;|$)/i

/** Text stays text, as a REST API decodes base64 only once it has been given binary media types. */
export function bodyOf(bytes: Uint8Array, { headers }: Response): Pick<LambdaResult, 'body' | 'isBase64Encoded'> {
  const isText = textTypes.test(headers.get('content-type') ?? '') && !headers.has('content-encoding') && isUtf8(bytes)
  const isBase64Encoded = bytes.length > 0 && !isText
  return { body: Buffer.from(bytes).toString(isBase64Encoded ? 'base64' : 'utf8'), isBase64Encoded }
}
