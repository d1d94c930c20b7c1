import assert from 'node:assert/strict'
import { test } from 'node:test'
import {
  body,
  controller,
  envelope,
  eventsOf,
  fails,
  form,
  param,
  problem,
  problemType,
  returns,
  streamOf,
} from 'springlet'
import * as z from 'zod'
import { assertConforms, documented, fits } from './conformance.ts'

const ok = () => 'ok'
const OutOfStock = problemType(409, 'out-of-stock', z.strictObject({ left: z.int(), code: z.literal('E1') }))
const Locked = problemType(409, 'locked')
const answers = [OutOfStock({ left: 1, code: 'E1' }), Locked(), problem(409)]
const orders = controller()
  .use(fails(Locked))
  .get('/:n', fails(OutOfStock), param('n', z.int()), (n) => answers[n])

test('each declared failure has a body of its own', async () => {
  const { document, paths, schemas } = await documented(orders)
  const { schema } = paths['/{n}'].get.responses[409].content['application/problem+json']
  assert.deepEqual(
    schema.anyOf.map(({ $ref }) => $ref.split('/').at(-1)),
    ['LockedProblem', 'OutOfStockProblem', 'Problem'],
  )
  assert.deepEqual(schemas.OutOfStockProblem.required, ['type', 'title', 'status', 'left', 'code'])
  assert.ok(!fits(document, schema, { ...answers[0].toJSON(), left: 'one' }))
})

test('declared failures arrive as documented, under an envelope too', async () => {
  for (const use of [[], [envelope()], [envelope({ alwaysOk: true })]]) {
    const api = await documented(orders, { use })
    for (const n of answers.keys()) await assertConforms(api, '/{n}', `/${n}`)
  }
  const { document, paths } = await documented(orders, { use: [envelope()] })
  const [, stock] = paths['/{n}'].get.responses[409].content['application/json'].schema.properties.data.anyOf
  assert.deepEqual(
    [1, 'one'].map((left) => fits(document, stock, { type: 'out-of-stock', left })),
    [true, false],
  )
})

test('a stream is described by its items, outside any envelope', async () => {
  const User = z.object({ id: z.int() }).meta({ id: 'User' })
  const routes = controller()
    .get('/lines', returns(streamOf(User)), ok)
    .get('/events', returns(eventsOf(User)), ok)
  const { paths } = await documented(routes, { use: [envelope()] })
  const items = { $ref: '#/components/schemas/User' }
  assert.deepEqual(paths['/lines'].get.responses[200].content, {
    'application/x-ndjson': { schema: { type: 'array', items } },
  })
  const { data } = paths['/events'].get.responses[200].content['text/event-stream'].schema.items.properties
  assert.deepEqual(data, { type: 'string', contentMediaType: 'application/json', contentSchema: items })
})

test('a discriminator maps each tag to its component, where all members have one', async () => {
  const Card = z.object({ by: z.enum(['visa', 'amex']), tip: z.int().default(0) }).meta({ id: 'Card' })
  const Cash = z.object({ by: z.literal('cash') })
  const Payment = z.discriminatedUnion('by', [Card, Cash.meta({ id: 'Cash' })])
  const { paths } = await documented(
    controller()
      .post('/', returns(Payment), body(Payment), ok)
      .put('/', body(z.discriminatedUnion('by', [Card, Cash])), ok),
  )
  const discriminatorOf = ({ content }) => content['application/json'].schema.discriminator
  const mapped = (card) => ({
    propertyName: 'by',
    mapping: {
      visa: `#/components/schemas/${card}`,
      amex: `#/components/schemas/${card}`,
      cash: '#/components/schemas/Cash',
    },
  })
  assert.deepEqual(discriminatorOf(paths['/'].post.responses[200]), mapped('Card'))
  assert.deepEqual(discriminatorOf(paths['/'].post.requestBody), mapped('CardInput'))
  assert.equal(discriminatorOf(paths['/'].put.requestBody), undefined)
})

test("a form's lists are repeated keys, unless they hold files", async () => {
  const Post = z.object({ ids: z.set(z.int()), tags: z.array(z.string()).optional(), photos: z.array(z.file()) })
  const { paths } = await documented(controller().post('/', form(Post), ok))
  const repeated = { style: 'form', explode: true }
  assert.deepEqual(paths['/'].post.requestBody.content['multipart/form-data'].encoding, {
    ids: repeated,
    tags: repeated,
  })
})

test('a Set of named items refers to them, even from within', async () => {
  const Node = z
    .object({
      id: z.int(),
      get peers() {
        return z.set(Node)
      },
    })
    .meta({ id: 'Node' })
  const { document, paths } = await documented(controller().get('/', returns(Node), ok))
  const { schema } = paths['/'].get.responses[200].content['application/json']
  assert.deepEqual(
    [1, 'x'].map((id) => fits(document, schema, { id: 0, peers: [{ id, peers: [] }] })),
    [true, false],
  )
})

test('an escaped colon is part of the path, and no variable', async () => {
  const { paths } = await documented(controller().post('/books/:id\\:archive', ok))
  assert.deepEqual(Object.keys(paths), ['/books/{id}:archive'])
})
