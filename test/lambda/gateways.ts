// Stands in for AWS: it turns a request into each sender's event, and a result into a response, as AWS documents them.
import { Writable } from 'node:stream'

const textTypes = /^(text\/|application\/(json|javascript|xml))/
const grouped = (pairs) => {
  const groups = new Map()
  for (const [name, value] of pairs) groups.set(name, [...(groups.get(name) ?? []), value])
  return [...groups]
}
const lists = (pairs) => Object.fromEntries(grouped(pairs))
const joined = (pairs) => Object.fromEntries(grouped(pairs).map(([name, values]) => [name, values.join(',')]))
const lastOnly = (pairs) => Object.fromEntries(pairs)
const rawPairs = (search) => (search ? search.split('&').map((pair) => /^([^=]*)=?(.*)$/.exec(pair).slice(1)) : [])

export const sourceIp = '127.0.0.1'

const loadBalancer = ({ method, path, body }) => ({
  requestContext: { elb: { targetGroupArn: 'arn:aws:elasticloadbalancing:eu-west-1:0:targetgroup/app/0' } },
  httpMethod: method,
  path,
  body: '',
  ...body,
})
const forwarded = (headers) => [...headers, ['x-forwarded-for', sourceIp], ['x-forwarded-proto', 'https']]

const shapes = {
  v1: ({ method, path, search, headers, body }) => ({
    resource: '/{proxy+}',
    path,
    httpMethod: method,
    headers: lastOnly(headers),
    multiValueHeaders: lists(headers),
    queryStringParameters: search ? lastOnly(new URLSearchParams(search)) : null,
    multiValueQueryStringParameters: search ? lists(new URLSearchParams(search)) : null,
    requestContext: { stage: 'live', path: `/live${path}`, identity: { sourceIp } },
    body: null,
    ...body,
  }),
  v2({ method, path, search, headers, body }) {
    const cookies = headers.filter(([name]) => name === 'cookie').flatMap(([, value]) => value.split('; '))
    return {
      version: '2.0',
      routeKey: '$default',
      rawPath: path,
      rawQueryString: search,
      ...(cookies.length && { cookies }),
      headers: joined(headers.filter(([name]) => name !== 'cookie')),
      ...(search && { queryStringParameters: joined(new URLSearchParams(search)) }),
      requestContext: {
        stage: '$default',
        domainName: 'id.lambda-url.eu-west-1.on.aws',
        http: { method, path, sourceIp },
      },
      ...body,
    }
  },
  alb: (parts) => ({
    ...loadBalancer(parts),
    headers: lastOnly(forwarded(parts.headers)),
    queryStringParameters: lastOnly(rawPairs(parts.search)),
  }),
  'alb with lists': (parts) => ({
    ...loadBalancer(parts),
    multiValueHeaders: lists(forwarded(parts.headers)),
    multiValueQueryStringParameters: lists(rawPairs(parts.search)),
  }),
}

export const senders = Object.keys(shapes)

/** `headers` is an object, whose values may be lists; `body` is text or bytes. */
export function eventFrom(sender, target, { method = 'GET', headers = {}, body = '' } = {}) {
  const [, path, search] = /^([^?]*)\??(.*)$/s.exec(target)
  const pairs = Object.entries({ host: 'app.example', ...headers }).flatMap(([name, values]) =>
    [values].flat().map((value) => [name.toLowerCase(), value]),
  )
  const bytes = Buffer.from(body)
  const asText = textTypes.test(lastOnly(pairs)['content-type']) && Buffer.from(`${bytes}`).equals(bytes)
  const carried = bytes.length
    ? { body: bytes.toString(asText ? 'utf8' : 'base64'), isBase64Encoded: !asText }
    : { isBase64Encoded: false }
  return shapes[sender]({ method, path, search, headers: pairs, body: carried })
}

export function responseOf({ statusCode, headers = {}, multiValueHeaders = {}, cookies = [] }, body) {
  const lines = Object.entries({ ...headers, ...multiValueHeaders }).flatMap(([name, values]) =>
    [values].flat().map((value) => [name, value]),
  )
  return new Response([204, 205, 304].includes(statusCode) ? null : body, {
    status: statusCode,
    headers: [...lines, ...cookies.map((cookie) => ['set-cookie', cookie])],
  })
}

export const bytesOf = ({ body, isBase64Encoded }) => Buffer.from(body, isBase64Encoded ? 'base64' : 'utf8')

/** Lambda's `awslambda` global. As there, the head leaves with the first write, and not at all without one. */
export const runtime = {
  streamifyResponse: (handler) => handler,
  HttpResponseStream: { from: (stream, head) => Object.assign(stream, { head: JSON.parse(JSON.stringify(head)) }) },
}

/** Calls a streaming handler. `response` comes with the head, and `returned` when the invocation ends. */
export function invokeStreaming(handler, event, context = {}) {
  const { readable, writable } = new TransformStream()
  const writer = writable.getWriter()
  let sendHead = null
  const head = new Promise((resolve) => (sendHead = resolve))
  const stream = new Writable({
    write(chunk, _encoding, done) {
      sendHead(stream.head)
      if (chunk.length) writer.write(chunk).then(() => done(), done)
      else done()
    },
    final: (done) => void writer.close().then(() => done(), done),
  })
  writer.closed.catch(() => stream.destroy())
  const returned = handler(event, stream, context)
  returned.catch((error) => writer.abort(error))
  const headless = returned.then(() => Promise.reject(new Error('The handler returned, and sent no head')))
  return { stream, returned, response: Promise.race([head, headless]).then((sent) => responseOf(sent, readable)) }
}
