import assert from 'node:assert/strict'
import {
  body,
  catches,
  controller,
  converter,
  derive,
  effectHandler,
  exchange,
  filter,
  forward,
  guard,
  HttpError,
  header,
  param,
  problem,
  produces,
  query,
  redirect,
  reply,
  resolver,
  returnHandler,
  signal,
  when,
} from 'springlet'
import { timeout } from 'springlet/filters'
import * as z from 'zod'
import { behaviour } from '../support/behaviour.ts'
import { expectResponse, post, postJson, rejected } from '../support/expect.ts'

const aborted = (signal) => new Promise((resolve) => signal.addEventListener('abort', resolve))
const messages = async (errors) => (await errors()).map(({ message }) => message)

behaviour(
  'a filter, an error page and a hook all see the error, wherever it was and whatever answers it',
  ({ log }) => {
    const note = (who, { error }) => log(`${who} ${error?.status}`)
    const hooked = derive(exchange, (current) => current.beforeSend(() => note('hook', current)))
    const routes = controller()
      .get('/forward', hooked, () => forward('/fail'))
      .get('/fail', () => problem(409))
      .get('/timeout', hooked, signal, (_, signal) => aborted(signal))
      .get('/filter', hooked, () => 'ok')
      .get('/sorry', produces('text/html'), exchange, (current) => note('page', current) ?? '<p>Sorry')
    const use = [
      filter((current, next) => next().finally(() => note('filter', current))),
      timeout(20, { include: '/timeout' }),
      filter((_, next) => next().then(() => problem(502)), { include: '/filter' }),
      catches(HttpError, () => forward('/sorry', { status: 200 })),
    ]
    return { controllers: [routes], use }
  },
  async ({ send, expectLog }) => {
    for (const path of ['/forward', '/timeout', '/filter']) {
      const { headers } = await expectResponse(send(path), 200, '<p>Sorry')
      assert.match(headers.get('content-type'), /^text\/html/)
    }
    await expectLog([409, 503, 502].flatMap((status) => ['page', 'filter', 'hook'].map((who) => `${who} ${status}`)))
  },
)

behaviour(
  'after a timeout no effect is applied and no exception handler runs, but a fault is reported',
  ({ log }) => {
    const late = (thrown) => (signal) => aborted(signal).then(() => Promise.reject(thrown))
    const routes = controller()
      .get('/result', signal, late(redirect('/', { effects: [{ kind: 'mail' }] })))
      .get('/fault', signal, late(new RangeError('late')))
    const mail = effectHandler({ kind: 'mail', apply: () => log('mail') })
    return { controllers: [routes], use: [timeout(10), mail, catches(RangeError, () => log('caught'))] }
  },
  async ({ send, logged, errors }) => {
    for (const path of ['/result', '/fault']) await expectResponse(send(path), 503)
    assert.deepEqual([await logged(), await messages(errors)], [[], ['late']])
  },
)

behaviour(
  'an exception handler that declines leaves the error to the next, and at last to the built-in one',
  ({ log }) => {
    class Base extends Error {}
    class Leaf extends Base {}
    const taking = (name) => async (error) => {
      log(name)
      return error.message === name ? reply(name, { status: 409 }) : undefined
    }
    const routes = controller()
      .use(catches(Base, taking('base')), catches(Leaf, taking('leaf')))
      .get('/:name', param('name'), (name) => new Leaf(name))
    return { controllers: [routes], use: [catches(Leaf, taking('app')), catches(HttpError, taking('format'))] }
  },
  async ({ send, expectLog, errors }) => {
    await expectResponse(send('/app'), 409, 'app')
    await expectResponse(send('/nobody'), 500)
    await expectLog(['leaf', 'base', 'app', 'leaf', 'base', 'app', 'format'])
    assert.deepEqual(await messages(errors), ['nobody'])
  },
)

behaviour(
  'catches takes what instanceof does, ahead of a handler for every error',
  () => ({
    controllers: [controller().get('/', () => z.string().parse(1))],
    use: [catches(z.ZodError, () => problem(422)), catches(Error, () => problem(418))],
  }),
  ({ send }) => expectResponse(send('/'), 422),
)

behaviour(
  'a write is not answered with 406 once it has been carried out',
  () => ({ controllers: [controller().all('/', () => ({ id: 1 }))] }),
  async ({ send }) => {
    const headers = { accept: 'application/xml' }
    await expectResponse(send('/', { method: 'POST', headers }), 200, { id: 1 })
    await expectResponse(send('/', { headers }), 406)
  },
)

behaviour(
  "none of the app's code runs past a check that could not run",
  ({ log }) => {
    const noted = (name) => (value) => log(name) ?? value
    const Refined = z.object({ a: z.string().refine(noted('refine')) })
    const transformed = query('t', z.string().transform(noted('transform')))
    const token = header('x-token')
    const checks = {
      derive: derive(token, noted('derive')),
      guard: guard(token, noted('guard')),
      resolver: resolver({ needs: [token] }, (current) => current.resolve(token)),
      earlier: [token, guard(noted('guard'))],
    }
    const reader = converter({ types: ['text/x-own'], read: noted('converter') })
    const routes = Object.entries(checks).reduce(
      (all, [name, check]) => all.post(`/${name}`, check, transformed, query('n', z.int()), body(Refined), String),
      controller().post('/converter', reader, checks.derive, body(z.object({})), String),
    )
    return { controllers: [routes.post('/open', token, transformed, String)] }
  },
  async ({ send, expectLog }) => {
    for (const name of ['derive', 'guard', 'resolver', 'earlier'])
      assert.deepEqual(await rejected(send(`/${name}?t=a`, postJson({ a: 'b' }))), ['header x-token', 'query n'], name)
    assert.deepEqual(await rejected(send('/converter', post('text/x-own', 'a'))), ['header x-token'])
    await expectLog([])
    await rejected(send('/open?t=a', postJson({})))
    await expectLog(['transform'])
  },
)

behaviour(
  'a promise in a reply is awaited, and one from a predicate is a reported error',
  () => {
    const routes = controller()
      .get('/reply', () => reply(Promise.resolve({ id: 1 }), { status: 202 }))
      .get('/refused', () => reply(Promise.resolve(problem(404))))
      .get('/when', when({ query: { a: async () => true } }), () => 'in')
      .get('/supports', returnHandler({ supports: async () => false, handle: () => reply('taken') }), () => 'in')
    return { controllers: [routes] }
  },
  async ({ send, errors }) => {
    await expectResponse(send('/reply'), 202, { id: 1 })
    await expectResponse(send('/refused'), 404)
    for (const path of ['/when', '/supports']) await expectResponse(send(path), 500)
    assert.match(`${await messages(errors)}`, /when\(\) returned a promise.*supports\(\) returned a promise/)
  },
)

behaviour(
  'Vary names the header of a condition, whichever route answers, or none',
  () => {
    const beta = when({ header: { 'X-Beta': '1' } })
    return { controllers: [controller().get(['/both', '/only'], beta, String).get('/both', String)] }
  },
  async ({ send }) => {
    for (const path of ['/both', '/only'])
      for (const headers of [{ 'x-beta': '1' }, {}])
        assert.match((await send(path, { headers })).headers.get('vary'), /x-beta/)
  },
)
