// One request is written as each of AWS's senders would write it, and must reach the route unchanged.
import assert from 'node:assert/strict'
import fc from 'fast-check'
import { controller, createApp, exchange, rawBody } from 'springlet'
import { toLambdaHandler } from 'springlet/lambda'
import { oneOf, soup } from './inputs.ts'

const echo = (current, bytes) => ({
  name: current.param('name'),
  query: [...current.query].sort(),
  cookie: current.header('cookie') ?? '',
  bytes: [...bytes],
})
const handler = toLambdaHandler(
  createApp({ controllers: [controller().post('/items/:name', exchange, rawBody('bytes'), echo)] }),
)

const text = soup('a|é|😀| |+|&|=|?|#|%|%zz|\\|,|;|\t|.|__proto__', 4)
const grouped = (pairs) =>
  Object.fromEntries(pairs.map(([name]) => [name, pairs.filter(([each]) => each === name).map(([, value]) => value)]))
const escaped = (pairs) => pairs.map((pair) => pair.map(encodeURIComponent))

const second = (rawPath, { query, cookies }, context) => ({
  version: '2.0',
  rawPath,
  rawQueryString: escaped(query)
    .map((pair) => pair.join('='))
    .join('&'),
  cookies,
  requestContext: { http: { method: 'POST' }, ...context },
})
const first = ({ name, cookies }, query, requestContext) => ({
  httpMethod: 'POST',
  path: `/items/${encodeURIComponent(name)}`,
  multiValueQueryStringParameters: query.length ? grouped(query) : null,
  multiValueHeaders: { Cookie: cookies },
  requestContext,
})
const senders = {
  url: (sent) =>
    second(`/items/${encodeURIComponent(sent.name)}`, sent, { domainName: 'a.lambda-url.example', stage: '$default' }),
  http: (sent) => second(`/items/items/${sent.name}`, sent, { domainName: 'a.execute-api.example', stage: 'items' }),
  rest: (sent) => first(sent, sent.query, { stage: 'items' }),
  balancer: (sent) => first(sent, escaped(sent.query), { elb: {} }),
}

export const lambda = {
  lambda: fc.asyncProperty(
    fc.constantFrom(...Object.keys(senders)),
    fc.record({
      // An HTTP API has decoded the path, so what still looks like an escape has two readings.
      name: text.filter((name) => !/^\.{0,2}$|%[\da-f]{2}/.test(name)),
      query: fc.array(fc.tuple(text.filter(Boolean), text), { maxLength: 3 }),
      cookies: fc.array(oneOf('a=1|b=2,3|c="d"'), { maxLength: 3 }),
      bytes: fc.uint8Array(),
    }),
    soup('/|/items/|a|..|%|%ff|\\|?|#|@|\n|\0|\ud800|é|:', 5),
    async (sender, sent, noise) => {
      const event = {
        ...senders[sender](sent),
        body: Buffer.from(sent.bytes).toString('base64'),
        isBase64Encoded: true,
      }
      const { statusCode, body, isBase64Encoded } = await handler(event)
      assert.equal(statusCode, 200, body)
      assert.deepEqual(JSON.parse(Buffer.from(body, isBase64Encoded ? 'base64' : 'utf8')), {
        name: sent.name,
        query: sent.query.toSorted(),
        cookie: sent.cookies.join('; '),
        bytes: [...sent.bytes],
      })
      for (const odd of [
        { path: noise, rawPath: event.rawPath && noise },
        { headers: { host: noise } },
        { rawQueryString: noise, body: noise },
      ])
        assert.ok((await handler({ ...event, ...odd })).statusCode < 500)
    },
  ),
}
