import assert from 'node:assert/strict'
import {
  around,
  attempt,
  attribute,
  body,
  catches,
  controller,
  derive,
  effectHandler,
  exchange,
  filter,
  forward,
  guard,
  HttpError,
  header,
  interceptor,
  param,
  problem,
  query,
  redirect,
  reply,
  returns,
  scoped,
  signal,
} from 'springlet'
import { timeout } from 'springlet/filters'
import * as z from 'zod'
import { behaviour } from '../support/behaviour.ts'
import { delay, expectResponse, postJson } from '../support/expect.ts'

const aborted = (signal) => new Promise((resolve) => signal.addEventListener('abort', resolve))

/** A library's callback-style transaction. */
const transaction = (log, name = '') =>
  scoped(async (use) => {
    log(`begin${name}`)
    try {
      await use(`tx${name}`)
    } catch (error) {
      log(`roll back${name}`)
      throw error
    }
    log(`commit${name}`)
  })

const outcomes = {
  'a value': [() => 'ok', 200, 'commit'],
  'a redirect': [() => redirect('/'), 302, 'commit'],
  'a problem': [() => problem(409), 409, 'roll back'],
  'a throw': [() => Promise.reject(new Error('no')), 500, 'roll back'],
  'a throw of nothing': [() => Promise.reject(), 500, 'roll back'],
  'a reply of 409': [() => reply('taken', { status: 409 }), 409, 'roll back'],
  'a Response of 502': [() => new Response('down', { status: 502 }), 502, 'roll back'],
  'a reply of a reply of 409': [() => reply(reply('taken', { status: 409 })), 409, 'roll back'],
  'a reply of a promise that is refused': [() => reply(delay(1).then(() => problem(409))), 409, 'roll back'],
  'a forward under a status of 422': [() => forward('/fine', { status: 422 }), 422, 'roll back'],
  'a forward that succeeds': [() => forward('/fine'), 200, 'commit'],
  'a forward that fails': [() => forward('/broken'), 409, 'roll back'],
  'a forward to nowhere': [() => forward('/nowhere'), 404, 'roll back'],
}

for (const [name, [handler, status, ending]] of Object.entries(outcomes)) {
  for (const hooks of [[], [interceptor({ after() {} })]]) {
    behaviour(
      `scoped does a ${ending} after ${name}, with ${hooks.length} after hooks`,
      ({ log }) => {
        const tx = transaction(log)
        const routes = controller()
          .get('/', hooks, tx, handler)
          .get('/fine', tx, (value) => value)
          .get('/broken', tx, () => problem(409))
        return { controllers: [routes] }
      },
      async ({ send, expectLog }) => {
        await expectResponse(send('/'), status)
        await expectLog(['begin', ending, ...(name.endsWith('422') ? ['begin', 'commit'] : [])])
      },
      { on: ['memory', 'workerd'] },
    )
  }
}

behaviour(
  'scoped runs once for a guard, a derive and another scoped, and ends ahead of after hooks and effects',
  ({ log }) => {
    const tx = transaction(log)
    const lock = scoped(tx, (use, value) => use(`lock in ${value}`).finally(() => log('unlock')))
    const route = controller().get(
      '/',
      interceptor({ after: () => log('after') }),
      guard(tx, () => log('guard')),
      derive(tx, String),
      lock,
      (...values) => reply(values, { effects: [{ kind: 'mail' }] }),
    )
    return { controllers: [route], use: [effectHandler({ kind: 'mail', apply: () => log('mail') })] }
  },
  async ({ send, expectLog }) => {
    await expectResponse(send('/'), 200, ['tx', 'lock in tx'])
    await expectLog(['begin', 'guard', 'unlock', 'commit', 'after', 'mail'])
  },
)

behaviour(
  'bad input, a later guard and a result that does not fit returns all roll back',
  ({ log }) => {
    const tx = transaction(log)
    const routes = controller()
      .get('/input', tx, query('n', z.int()), String)
      .get(
        '/guard',
        tx,
        guard(() => problem(403)),
        String,
      )
      .get('/returns', tx, returns(z.int()), String)
      .get('/early', query('n', z.int()), tx, String)
    return { controllers: [routes] }
  },
  async ({ send, expectLog }) => {
    for (const [path, status] of Object.entries({ input: 400, guard: 403, returns: 500, early: 400 }))
      await expectResponse(send(`/${path}`), status)
    await expectLog(Array(3).fill(['begin', 'roll back']).flat())
  },
)

behaviour(
  'a failed commit is the answer, rolls back the scoped outside it, and leaves cookies and effects undone',
  ({ log }) => {
    const paid = () => reply('paid', { cookies: { a: '1' }, effects: [{ kind: 'mail' }] })
    const throwing = scoped((use) => use(1).then(() => Promise.reject(new Error('commit'))))
    const refusing = scoped((use) => use(1).then(() => problem(409)))
    const routes = controller()
      .get('/throw', transaction(log), throwing, paid)
      .get('/refuse', interceptor({ after: () => log('after') }), refusing, paid)
    return { controllers: [routes], use: [effectHandler({ kind: 'mail', apply: () => log('mail') })] }
  },
  async ({ send, expectLog, errors }) => {
    assert.equal((await expectResponse(send('/throw'), 500)).headers.get('set-cookie'), null)
    await expectResponse(send('/refuse'), 409)
    await expectLog(['begin', 'roll back'])
    assert.deepEqual(
      (await errors()).map(({ message }) => message),
      ['commit'],
    )
  },
)

behaviour(
  'a scoped function may refuse, cannot swallow a failure, and is told when it misuses use',
  ({ log }) => {
    const functions = {
      refuses: () => problem(423),
      forgets: () => {},
      leaves: (use) => void use(1),
      twice: (use) => use(1) && use(2),
    }
    const routes = Object.entries(functions).reduce(
      (all, [name, run]) => all.get(`/${name}`, scoped(run), () => log('handler')),
      controller(),
    )
    const swallows = scoped((use) => use(1).catch(() => {}))
    return { controllers: [routes.get('/swallows', swallows, () => problem(409))] }
  },
  async ({ send, logged, errors }) => {
    await expectResponse(send('/refuses'), 423)
    await expectResponse(send('/swallows'), 409)
    for (const name of ['forgets', 'leaves', 'twice']) await expectResponse(send(`/${name}`), 500)
    assert.deepEqual(await logged(), [])
    const [forgets, leaves, twice, ...others] = (await errors()).map(({ message }) => message)
    assert.match(`${forgets} ${leaves} ${twice}`, /must call use.*return or await.*only once/)
    assert.deepEqual(others, [])
  },
)

behaviour(
  'after a timeout, even in a forward, scoped and around reject once the handler has ended',
  ({ log }) => {
    const slow = async (signal) => {
      await aborted(signal)
      await delay(20)
      log('handler ends')
    }
    const watch = around((proceed) => proceed().catch((error) => log(`proceed ${error.status}`)))
    const routes = controller()
      .get('/', transaction(log), () => forward('/slow'))
      .get('/slow', watch, signal, slow)
      .get('/sorry', () => delay(1).then(() => 'sorry'))
    return { controllers: [routes], use: [timeout(30), catches(HttpError, () => forward('/sorry'))] }
  },
  async ({ send, expectLog, errors }) => {
    await expectResponse(send('/'), 503, 'sorry')
    await expectLog(['begin', 'handler ends', 'proceed 503', 'roll back'])
    assert.deepEqual(await errors(), [])
  },
)

behaviour(
  'a filter that tries again gets a fresh scoped value, and one that a filter opens is closed too',
  ({ log }) => {
    const tx = transaction(log)
    let tries = 0
    const retry = filter((_, next) => next().then((first) => (first.status === 409 ? next() : first)))
    const own = filter(async (current) => reply(await current.resolve(tx)), { include: '/own' })
    const routes = controller().get(['/', '/own'], tx, exchange, (_, { error }) =>
      tries++ ? `${error}` : problem(409),
    )
    return { controllers: [routes], use: [retry, own] }
  },
  async ({ send, expectLog }) => {
    await expectResponse(send('/'), 200, 'undefined')
    await expectResponse(send('/own'), 200, 'tx')
    await expectLog(['begin', 'roll back', 'begin', 'commit', 'begin', 'commit'])
  },
)

behaviour(
  'around runs after every guard and resolver, outermost scope first, wherever it was registered',
  ({ log }) => {
    const named = (name, ...needs) =>
      around(...needs, async (proceed) => {
        log(name)
        return `${name}(${await proceed()})`
      })
    const user = derive(header('x-user', z.string().optional()), (name) => name ?? problem(401))
    const routes = controller()
      .get(
        '/:id',
        named('route', user),
        guard(() => log('guard')),
        param('id', z.int()),
        attempt(query('q')),
        (id) => id,
      )
      .use(named('controller'))
    return { controllers: [routes], use: [named('app')] }
  },
  async ({ send, expectLog }) => {
    const headers = { 'x-user': 'ada' }
    await expectResponse(send('/1'), 401)
    await expectResponse(send('/x', { headers }), 400)
    await expectResponse(send('/1', { headers }), 200, 'app(controller(route(1)))')
    await expectLog(['guard', 'guard', 'guard', 'app', 'controller', 'route'])
  },
)

behaviour(
  'around may skip the handler or call it again, and returns checks what it gives',
  ({ log }) => {
    let tries = 0
    const Named = returns(z.object({ name: z.string() }))
    const routes = controller()
      .get(
        '/skip',
        around(() => ({ name: 'cached', secret: 1 })),
        Named,
        () => log('handler'),
      )
      .get(
        '/again',
        around((proceed) => proceed().catch(proceed)),
        () => (++tries < 2 ? problem(503) : tries),
      )
      .get(
        '/failure',
        around((proceed) => proceed().then(() => log('kept'))),
        Named,
        () => reply({ name: 'taken', secret: 1 }, { status: 409 }),
      )
    return { controllers: [routes] }
  },
  async ({ send, logged }) => {
    await expectResponse(send('/skip'), 200, { name: 'cached' })
    await expectResponse(send('/again'), 200, 2)
    await expectResponse(send('/failure'), 409, { name: 'taken' })
    assert.deepEqual(await logged(), [])
  },
)

behaviour(
  'a timeout during a commit keeps the outer bracket until that has ended, and then rolls it back',
  ({ log }) => {
    const slow = scoped(signal, async (use, signal) => {
      await use(1)
      await aborted(signal).then(() => delay(20))
      log('inner commit')
    })
    return { controllers: [controller().get('/', transaction(log), slow, String)], use: [timeout(20)] }
  },
  async ({ send, expectLog }) => {
    await expectResponse(send('/'), 503)
    await expectLog(['begin', 'inner commit', 'roll back'])
  },
)

behaviour(
  'a handler does not start behind a filter that a timeout has overtaken',
  ({ log }) => {
    const slow = filter(async ({ signal }, next) => {
      await aborted(signal)
      return next().finally(() => log('given up'))
    })
    return { controllers: [controller().get('/', () => log('handler'))], use: [timeout(10), slow] }
  },
  async ({ send, expectLog }) => {
    await expectResponse(send('/'), 503)
    await expectLog(['given up'])
  },
)

behaviour(
  "a forward's target shares a bracket for the same arguments, and opens its own for others",
  ({ log }) => {
    const tenant = attribute('tenant')
    const lock = scoped(tenant, param('id'), (use, _, id) => log(`lock ${id}`) ?? use(id))
    const routes = controller()
      .use(interceptor({ before: (current) => current.set(tenant, 'acme') }))
      .get('/from/:id', lock, query('to'), (_, to) => forward(`/to/${to}`))
      .get('/to/:id', lock, String)
    return { controllers: [routes] }
  },
  async ({ send, expectLog }) => {
    await expectResponse(send('/from/1?to=1'), 200, '1')
    await expectResponse(send('/from/2?to=3'), 200, '3')
    await expectLog(['lock 1', 'lock 2', 'lock 3'])
  },
)

behaviour(
  'an exception handler and another try get a fresh value, and the body is still there',
  () => {
    let count = 0
    const tx = scoped((use) => use(++count))
    const store = derive(tx, (number) => `store ${number}`)
    const routes = controller().post('/', body(z.string()), store, (text, own) =>
      own === 'store 1' ? problem(409) : `${text} ${own}`,
    )
    const again = filter(async (_, next) => `${(await next()).body}` === 'store 2' && next())
    return { controllers: [routes], use: [again, catches(HttpError, store, (_, own) => reply(own))] }
  },
  ({ send }) => expectResponse(send('/', postJson('sent')), 200, /^sent store [23]$/),
)

behaviour(
  "a library that retries keeps its error, and a filter's failed commit is the answer",
  () => {
    const retrying = scoped((use) => use(1).catch(() => use(2)))
    const failing = scoped((use) => use(1).then(() => problem(502)))
    const own = filter(async (current) => reply(await current.resolve(failing)), { include: '/own' })
    return { controllers: [controller().get(['/', '/own'], retrying, () => problem(409))], use: [own] }
  },
  async ({ send }) => {
    await expectResponse(send('/'), 409)
    await expectResponse(send('/own'), 502)
  },
)
