import assert from 'node:assert/strict'
import { test } from 'node:test'
import { controller, derive, doc, envelope, guard, header, preconditions, query, resolver, status } from 'springlet'
import * as z from 'zod'
import { documented } from './conformance.ts'

const ok = () => 'ok'
const saying = (said, ...needs) => resolver({ doc: said, needs }, ok)
const bearer = { type: 'http', scheme: 'bearer' }
const key = { type: 'apiKey', in: 'header', name: 'X-Key' }
const byToken = saying({ logins: [{ schemes: { bearer } }], responses: { 401: 'Log in' } }, header('authorization'))
const byKey = saying({ logins: [{ schemes: { key } }] }, header('x-key'))
const optional = (login) => saying({ logins: [{ of: login }, {}] }, login)
const either = saying({ logins: [{ of: derive(byToken, ok) }, { of: byKey }] }, byToken, byKey)
const scoped = (login, ...scopes) => guard(saying({ logins: [{ of: login, scopes }] }, login), () => {})

const operationOf = async (...parts) => (await documented(controller().get('/', ...parts, ok))).paths['/'].get

const requirements = {
  'a login that a derive needs': [[derive(derive(byToken, ok), ok)], [{ bearer: [] }]],
  'two logins': [[byToken, byKey], [{ bearer: [], key: [] }]],
  'an optional login': [[optional(byToken)], [{ bearer: [] }, {}]],
  'a login that is optional in one place only': [[optional(byToken), byToken], [{ bearer: [] }]],
  'either of two': [[either], [{ bearer: [] }, { key: [] }]],
  'scopes from two guards': [[scoped(byToken, 'a'), scoped(byToken, 'b', 'a'), byToken], [{ bearer: ['a', 'b'] }]],
  'scopes on either of two': [
    [scoped(either, 'a'), either],
    [{ bearer: ['a'] }, { key: ['a'] }],
  ],
  'a login from doc beside one from a resolver': [
    [doc({ logins: [{ schemes: { key } }] }), byToken],
    [{ key: [], bearer: [] }],
  ],
  'doc({ security }) over a login': [[doc({ security: [] }), byToken], []],
  'doc({ security }) naming the scheme of a login': [
    [doc({ security: ['bearer'] }), optional(byToken)],
    [{ bearer: [] }],
  ],
}

for (const [name, [parts, expected]] of Object.entries(requirements)) {
  test(`the security of ${name}`, async () => {
    const { security, parameters } = await operationOf(...parts)
    assert.deepEqual([security, parameters], [expected, undefined])
  })
}

test('each scheme is defined once, and another under the same name gets a number', async () => {
  const other = { ...key, name: 'X-Admin' }
  const routes = controller()
    .get('/a', byToken, byKey, ok)
    .get('/b', saying({ logins: [{ schemes: { bearer: { ...bearer }, key: other } }] }), ok)
  const { document, paths } = await documented(routes)
  assert.deepEqual(document.components.securitySchemes, { bearer, key, key2: other })
  assert.deepEqual(paths['/b'].get.security, [{ bearer: [], key2: [] }])
  const own = { ...bearer, description: 'From the portal' }
  const replaced = await documented(routes, { securitySchemes: { bearer: own } })
  assert.deepEqual(replaced.document.components.securitySchemes.bearer, own)
})

test("a resolver's responses have a problem body, and yield to doc", async () => {
  const { responses } = await operationOf(optional(byToken))
  assert.deepEqual(responses[401], { description: 'Log in', content: responses['4XX'].content })
  const nearer = await operationOf(doc({ responses: { 401: 'Who?' } }), byToken)
  assert.equal(nearer.responses[401].description, 'Who?')
})

test('a header goes on the successes, or on its own status', async () => {
  const retry = { name: 'Retry-After', status: 429, description: 'Seconds', schema: { type: 'integer' } }
  const limited = saying({ headers: [retry, { name: 'link' }] })
  const own = doc({ headers: [{ name: 'Link', schema: z.literal('x') }] })
  const { responses } = await operationOf(status(201), limited, own)
  assert.deepEqual(responses[201].headers, {
    Location: { schema: { type: 'string' } },
    Link: { schema: { type: 'string', const: 'x' } },
  })
  assert.deepEqual(responses[429].headers, { 'Retry-After': { description: 'Seconds', schema: { type: 'integer' } } })
  assert.equal(responses['4XX'].headers, undefined)
  const flat = await operationOf(envelope({ alwaysOk: true }), limited)
  assert.deepEqual(Object.keys(flat.responses[200].headers), ['link', 'Retry-After'])
})

test('further parameters are listed once, and a bound one keeps its schema', async () => {
  const version = { in: 'header', name: 'X-Version', required: true }
  const { parameters } = await operationOf(
    saying({ parameters: [version, { in: 'query', name: 'n', description: 'How many' }] }),
    doc({ parameters: [{ ...version, schema: { enum: ['1'] } }] }),
    query('n', z.number()),
  )
  assert.deepEqual(parameters, [
    { name: 'n', in: 'query', required: true, description: 'How many', schema: { type: 'number' } },
    { ...version, schema: { enum: ['1'] } },
  ])
})

test('preconditions bring the headers that suit the method', async () => {
  const { get, put } = (await documented(controller().all('/', derive(preconditions, ok), ok))).paths['/']
  const namesOf = ({ parameters }) => parameters.map(({ name }) => name)
  assert.deepEqual(namesOf(get), ['If-None-Match', 'If-Modified-Since'])
  assert.deepEqual(namesOf(put), ['If-Match', 'If-None-Match', 'If-Unmodified-Since'])
  assert.deepEqual(Object.keys(get.responses[200].headers), ['ETag', 'Last-Modified'])
  assert.deepEqual([304 in get.responses, 304 in put.responses, 412 in put.responses], [true, false, true])
})
