import { Buffer } from 'node:buffer'
import { isValidHost } from '../http/host.ts'
import type { Format, LambdaEvent } from './events.ts'

type Fields<Value> = Record<string, Value | undefined> | null | undefined

/** Where an event has a field in both forms, the single one holds only the last value. */
const pairsOf = (single: Fields<string>, multiple: Fields<string[]>): [string, string][] =>
  Object.entries({ ...single, ...multiple }).flatMap(([name, values]) =>
    [values ?? []].flat().map((value): [string, string] => [name, value]),
  )

/** `Headers` holds only bytes, and AWS has decoded them. This gives what Node's own server would. */
const asBytes = (value: string): string => (/[^\0-\xff]/.test(value) ? Buffer.from(value).toString('latin1') : value)

function headersOf(event: LambdaEvent): Headers {
  const headers = new Headers()
  const cookies: string[] = []
  for (const [name, value] of pairsOf(event.headers, event.multiValueHeaders)) {
    if (name.toLowerCase() === 'cookie') cookies.push(value)
    else headers.append(name, asBytes(value))
  }
  const cookie = (event.cookies?.length ? event.cookies : cookies).join('; ')
  if (cookie) headers.set('cookie', asBytes(cookie))
  return headers
}

/** An HTTP API puts a named stage ahead of the path, where a REST API does not. */
function withoutStage(path: string, { version, requestContext: { stage, domainName } = {} }: LambdaEvent): string {
  // In version 1.0, a custom domain's path is the client's own.
  const staged = version === '2.0' || (version === '1.0' && domainName?.includes('.execute-api.'))
  return staged && `${path}/`.startsWith(`/${stage}/`) ? path.slice(`/${stage}`.length) : path
}

/** Only an HTTP API decodes the path. Function URLs share its format, and nothing else has a version. */
const decodesPath = ({ version, requestContext }: LambdaEvent): boolean =>
  !!version && !requestContext?.domainName?.includes('.lambda-url.')

/** Escapes what a URL would read as something else. */
function pathOf(event: LambdaEvent): string {
  const path = withoutStage(event.rawPath ?? event.path ?? '', event)
  const escaped = decodesPath(event) ? path.replace(/%(?![\da-f]{2})/gi, '%25') : path
  return escaped.replace(/[\0- ?#\\]/g, encodeURIComponent).replace(/^\/?/, '/')
}

function searchOf(event: LambdaEvent, format: Format): string {
  // Version 2's parsed query joins a repeated name's values with commas, which cannot be undone.
  if (format === 'v2') return event.rawQueryString ?? ''
  const pairs = pairsOf(event.queryStringParameters, event.multiValueQueryStringParameters)
  // API Gateway decodes names and values; the load balancer leaves them as they were sent.
  return format === 'v1' ? `${new URLSearchParams(pairs)}` : pairs.map((pair) => pair.join('=')).join('&')
}

/** The load balancer adds its own word last. Anything before that is the client's. */
const lastOf = (headers: Headers, name: string): string | undefined => headers.get(name)?.split(',').at(-1)?.trim()

function originOf(event: LambdaEvent, format: Format, headers: Headers): string {
  const host = headers.get('host') ?? event.requestContext?.domainName
  const secure = format !== 'alb' || lastOf(headers, 'x-forwarded-proto') === 'https'
  return `${secure ? 'https' : 'http'}://${host && isValidHost(host) ? host : 'localhost'}`
}

/** The peer of the gateway or load balancer. */
export function clientAddressOf({ requestContext }: LambdaEvent, { headers }: Request): string | undefined {
  if (!requestContext?.elb) return (requestContext?.http ?? requestContext?.identity)?.sourceIp
  // A load balancer can be set to add the client's port.
  return lastOf(headers, 'x-forwarded-for')?.replace(/^\[(.+)\](?::\d+)?$|^([\d.]+):\d+$/, '$1$2')
}

/** It throws a TypeError for a method or a header that the Fetch API forbids. */
export function toRequest(event: LambdaEvent, format: Format, signal: AbortSignal): Request {
  const method = event.requestContext?.http?.method ?? event.httpMethod
  const headers = headersOf(event)
  const search = searchOf(event, format).replaceAll('#', '%23')
  const hasBody = event.body && method !== 'GET' && method !== 'HEAD'
  const body = hasBody ? Buffer.from(event.body ?? '', event.isBase64Encoded ? 'base64' : 'utf8') : null
  // The body is whole by now, and the limits must see its true length.
  headers.delete('transfer-encoding')
  if (body || headers.has('content-length')) headers.set('content-length', `${body?.length ?? 0}`)
  const url = originOf(event, format, headers) + pathOf(event) + (search && `?${search}`)
  return new Request(url, { method, headers, body, signal })
}
