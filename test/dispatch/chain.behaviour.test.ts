import assert from 'node:assert/strict'
import {
  attribute,
  body,
  bodyAdvice,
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
  interceptor,
  param,
  problem,
  query,
  redirect,
  reply,
  resolver,
  result,
  returnHandler,
  setCookie,
  signal,
  status,
  without,
} from 'springlet'
import * as z from 'zod'
import { behaviour } from '../support/behaviour.ts'
import { delay, expectResponse, post } from '../support/expect.ts'

class Known extends Error {}

function traced(log, wait = (value) => value) {
  const pass = (point, exchange) => {
    log(point)
    if (exchange.header('x-known') === point) throw new Known(point)
    if (exchange.header('x-unknown') === point) throw new Error(point)
    return exchange.header('x-stop') === point ? reply('stopped', { status: 401 }) : undefined
  }
  const hooks = (name) =>
    interceptor({
      before: (exchange) => wait(pass(`${name}.before`, exchange)),
      after: (exchange) => wait(pass(`${name}.after`, exchange)),
      complete: (exchange, { error, handled }) =>
        wait(pass(`${name}.complete${error ? (handled ? ':handled' : ':error') : ''}`, exchange)),
    })
  return {
    use: [hooks('A'), catches(Known, () => reply('known', { status: 409 }))],
    controllers: [
      controller()
        .get('/', hooks('C'), exchange, (current) => wait(pass('handler', current) ?? 'done'))
        .use(hooks('B')),
    ],
  }
}

const befores = ['A.before', 'B.before', 'C.before']
const afters = ['C.after', 'B.after', 'A.after']
const completes = (suffix = '') => ['C', 'B', 'A'].map((name) => `${name}.complete${suffix}`)
const orders = {
  'a success': [{}, 200, [...befores, 'handler', ...afters, ...completes()]],
  'a stop': [{ 'x-stop': 'B.before' }, 401, ['A.before', 'B.before', 'A.complete']],
  'a throw in before': [{ 'x-unknown': 'B.before' }, 500, ['A.before', 'B.before', 'A.complete:error']],
  'a handled throw': [{ 'x-known': 'handler' }, 409, [...befores, 'handler', ...completes(':handled')]],
  'a throw in after': [
    { 'x-unknown': 'B.after' },
    500,
    [...befores, 'handler', 'C.after', 'B.after', ...completes(':error')],
  ],
  'a replaced result': [{ 'x-stop': 'C.after' }, 401, [...befores, 'handler', ...afters, ...completes()]],
  'a throw in complete': [{ 'x-unknown': 'B.complete' }, 200, [...befores, 'handler', ...afters, ...completes()]],
}
for (const [name, [headers, code, trace]] of Object.entries(orders)) {
  for (const [mode, wait] of Object.entries({ sync: undefined, async: (value) => delay(1).then(() => value) })) {
    behaviour(
      `${mode} hooks run in Spring's order on ${name}`,
      ({ log }) => traced(log, wait),
      async ({ send, expectLog }) => {
        await expectResponse(send('/', { headers }), code)
        await expectLog(trace)
      },
    )
  }
}

behaviour(
  '.use covers a controller and its children, never a sibling, and without() opts out',
  () => {
    const locked = guard(() => problem(403))
    const child = controller('/child').get('/', () => 'child')
    return {
      controllers: [
        controller('/a')
          .get('/', () => 'a')
          .mount(child)
          .use(locked)
          .get('/open', without(locked), () => 'open'),
        controller('/a').get('/sibling', () => 'sibling'),
      ],
    }
  },
  async ({ send }) => {
    await expectResponse(send('/a'), 403)
    await expectResponse(send('/a/child'), 403)
    await expectResponse(send('/a/open'), 200)
    await expectResponse(send('/a/sibling'), 200)
  },
)

behaviour(
  'a stray return value stops the request',
  ({ log }) => {
    const reached = () => log('reached')
    return {
      controllers: [
        controller()
          .get('/false', interceptor({ before: () => false }), reached)
          .get(
            '/true',
            guard(async () => true),
            reached,
          )
          .get(
            '/push',
            guard(() => [].push(1)),
            reached,
          )
          .get(
            '/null',
            guard(() => null),
            reached,
          )
          .get('/after', interceptor({ after: () => ({ leaked: true }) }), () => 'x')
          .get(
            '/catches',
            catches(Known, () => 'fine'),
            () => Promise.reject(new Known()),
          )
          .get('/filter', () => 'x'),
      ],
      use: [filter((_exchange, next) => void next(), { include: '/filter' })],
    }
  },
  async ({ send, logged, errors }) => {
    const paths = ['/false', '/true', '/push', '/null', '/after', '/catches', '/filter']
    for (const path of paths) await expectResponse(send(path), 500)
    assert.deepEqual(await logged(), [])
    assert.deepEqual(
      (await errors()).map(({ code }) => code),
      paths.map(() => 'bad-return'),
    )
  },
)

behaviour(
  'a refusal that is returned, or a result that is thrown, stops the request',
  ({ log }) => {
    const reached = () => log('reached')
    const throwing = () => {
      throw redirect('/login')
    }
    return {
      controllers: [
        controller()
          .get(
            '/derive',
            derive(async () => problem(401)),
            reached,
          )
          .get(
            '/nested',
            derive(
              derive(() => redirect('/login')),
              reached,
            ),
            reached,
          )
          .get(
            '/resolver',
            resolver({}, () => problem(402)),
            reached,
          )
          .get(
            '/response',
            derive(() => new Response('no', { status: 403 })),
            reached,
          )
          .get(
            '/error',
            derive(() => new Error('no')),
            reached,
          )
          .get('/handler', () => new Error('no'))
          .get('/wrapped', () => reply(problem(410)))
          .get('/thrown', guard(throwing), reached),
      ],
    }
  },
  async ({ send, logged }) => {
    const expected = {
      derive: 401,
      nested: 302,
      resolver: 402,
      response: 403,
      error: 500,
      handler: 500,
      wrapped: 410,
      thrown: 302,
    }
    for (const [path, code] of Object.entries(expected)) await expectResponse(send(`/${path}`), code)
    assert.deepEqual(await logged(), [])
  },
)

behaviour(
  "a login check answers before the body is read, and before a route's later interceptor",
  () => {
    const user = derive(header('x-user', z.string().optional()), (name) => name ?? problem(401))
    const cache = interceptor({ before: () => reply('cached') })
    return {
      controllers: [
        controller()
          .post('/', user, body(z.object({})), () => 'in')
          .get('/', user, cache, () => 'fresh'),
      ],
    }
  },
  async ({ send }) => {
    await expectResponse(send('/', post('application/json', '{')), 401)
    await expectResponse(send('/'), 401)
    await expectResponse(send('/', { headers: { 'x-user': 'a' } }), 200, 'cached')
  },
)

behaviour(
  'extensions share cached values and attributes with the handler',
  ({ log }) => {
    const counted = derive(() => {
      log('computed')
      return 7
    })
    const [slot, twin] = [attribute('slot'), attribute('slot')]
    const fill = interceptor({ before: async (exchange) => exchange.set(slot, await exchange.resolve(counted)) })
    return {
      controllers: [
        controller()
          .use(fill)
          .get('/', counted, slot, counted, (...values) => values)
          .get('/twin', twin, () => 'x'),
      ],
    }
  },
  async ({ send, expectLog, errors }) => {
    await expectResponse(send('/'), 200, [7, 7, 7])
    await expectLog(['computed'])
    await expectResponse(send('/twin'), 500)
    assert.equal((await errors())[0].code, 'unset-attribute')
  },
)

behaviour(
  'filters wrap every request, and get errors rendered',
  ({ log }) => ({
    use: [
      filter(async (exchange, next) => {
        const outgoing = await next()
        log(`${exchange.route?.path} ${outgoing.status}`)
        outgoing.headers['x-seen'] = 'yes'
        return outgoing
      }),
      filter(() => reply('own'), { include: '/own' }),
      filter((_exchange, next) => next().then(() => Promise.reject(new Known())), { include: '/late' }),
      catches(Known, () => reply('app', { status: 409 })),
    ],
    controllers: [
      controller()
        .use(catches(Known, () => reply('local')))
        .get('/boom', () => Promise.reject('text'))
        .get('/late', () => 'x'),
    ],
  }),
  async ({ send, expectLog }) => {
    for (const [path, code, text] of [
      ['/none', 404],
      ['/boom', 500],
      ['/own', 200, 'own'],
      ['/late', 409, 'app'],
    ]) {
      assert.equal((await expectResponse(send(path), code, text)).headers.get('x-seen'), 'yes')
    }
    await expectLog(['undefined 404', '/boom 500', 'undefined 200', '/late 409'])
  },
)

behaviour(
  'beforeSend runs once, last first, on errors too, and its throw becomes the answer',
  ({ log }) => ({
    use: [
      interceptor({
        before(exchange) {
          exchange.beforeSend((outgoing) => {
            log(`first ${outgoing.status}`)
            outgoing.headers['x-first'] = 'yes'
          })
          exchange.beforeSend(async ({ status }) => {
            await delay(5)
            log(`second ${status}`)
            if (exchange.path === '/save') throw problem(503)
          })
          exchange.onComplete(({ status }) => log(`complete ${status}`))
        },
      }),
    ],
    controllers: [
      controller()
        .get('/save', () => redirect('/'))
        .get('/fail', () => problem(404)),
    ],
  }),
  async ({ send, expectLog }) => {
    const response = await expectResponse(send('/save'), 503)
    assert.deepEqual([response.headers.get('x-first'), response.headers.get('location')], ['yes', null])
    const saved = ['second 302', 'first 503', 'complete 503']
    await expectLog(saved)
    await expectResponse(send('/fail'), 404)
    await expectLog([...saved, 'second 404', 'first 404', 'complete 404'])
  },
)

behaviour(
  'a beforeSend hook that fails again for every error ends in a 500',
  () => {
    const doom = (exchange) => {
      exchange.beforeSend(() => problem(409))
      return reply('x')
    }
    return {
      use: [catches(HttpError, exchange, (_error, current) => doom(current))],
      controllers: [controller().get('/', exchange, doom)],
    }
  },
  ({ send }) => expectResponse(send('/'), 500),
)

behaviour(
  'an outgoing response that a filter reuses keeps no cookie',
  () => {
    const shared = { status: 200, headers: {}, body: 'same' }
    const run = (exchange) => {
      if (exchange.search) setCookie(exchange, 'who', exchange.search)
      return shared
    }
    return { use: [filter(run)], controllers: [] }
  },
  async ({ send }) => {
    assert.match((await expectResponse(send('/?ada'), 200)).headers.get('set-cookie'), /who=ada/)
    assert.equal((await expectResponse(send('/'), 200)).headers.get('set-cookie'), null)
  },
)

behaviour(
  'forward nests the target, and recomputes only what depends on the path or query',
  ({ log }) => {
    const who = derive(header('x-who'), (name) => log(`who ${name}`))
    const where = derive(param('id'), query('a'), query('b'), (...values) => values)
    const hooks = interceptor({
      before: ({ path }) => log(`before ${path}`),
      complete: ({ path }) => log(`complete ${path}`),
    })
    return {
      basePath: '/app',
      use: [hooks],
      controllers: [
        controller()
          .get('/from/:id', status(202), who, where, () => forward('/to/2?b=new', { headers: { 'x-via': 'from' } }))
          .get('/to/:id', who, where, (_who, values) => values)
          .get('/loop', without(hooks), () => forward('/loop'))
          .post('/post', without(hooks), () => forward('/loop')),
      ],
    }
  },
  async ({ send, expectLog, errors }) => {
    const response = await expectResponse(send('/app/from/1?a=kept&b=old', { headers: { 'x-who': 'ada' } }), 200, [
      '2',
      'kept',
      'new',
    ])
    assert.equal(response.headers.get('x-via'), 'from')
    await expectLog(['before /app/from/1', 'who ada', 'before /app/to/2', 'complete /app/to/2', 'complete /app/from/1'])
    await expectResponse(send('/app/post', { method: 'POST' }), 405)
    await expectResponse(send('/app/loop'), 500)
    assert.deepEqual(
      (await errors()).map(({ code }) => code),
      ['forward-loop'],
    )
  },
)

behaviour(
  'add-ons claim kinds and effects; unclaimed ones are a 500 that names them',
  ({ log }) => ({
    use: [
      returnHandler({ supports: (value) => value?.kind === 'shout', handle: ({ data }) => reply(data.toUpperCase()) }),
      returnHandler({
        supports: (value) => value instanceof URL,
        handle: (url) => ({ status: 200, headers: {}, body: url.host }),
      }),
      effectHandler({ kind: 'note', apply: (data) => delay(1).then(() => log(data)) }),
    ],
    controllers: [
      controller()
        .get('/kind', () => result('shout', 'hi', { status: 202, effects: [{ kind: 'note', data: 'once' }] }))
        .get('/value', () => new URL('https://a.example/'))
        .get('/no-kind', () => result('view', {}))
        .get('/no-effect', () =>
          reply('x', {
            effects: [
              { kind: 'note', data: 'never' },
              { kind: 'session.set', data: 1 },
            ],
          }),
        ),
    ],
  }),
  async ({ send, expectLog, errors }) => {
    await expectResponse(send('/kind'), 202, 'HI')
    await expectResponse(send('/value'), 200, 'a.example')
    await expectResponse(send('/no-kind'), 500)
    await expectResponse(send('/no-effect'), 500)
    await expectLog(['once'])
    const [kind, effect] = await errors()
    assert.match(kind.message, /view add-on/)
    assert.match(effect.message, /session add-on/)
  },
)

behaviour(
  'a chain that a filter has overtaken goes no further',
  ({ log }) => ({
    use: [filter((_exchange, next) => Promise.race([next(), delay(5).then(() => problem(503))]))],
    controllers: [
      controller().get(
        '/',
        exchange,
        interceptor({
          before(exchange) {
            const slow = delay(150)
            exchange.waitUntil(slow.then(() => delay(20)))
            return slow
          },
          complete: (_exchange, { status }) => log(status),
        }),
        () => log('handler'),
      ),
    ],
  }),
  async ({ send, expectLog }) => {
    await expectResponse(send('/'), 503)
    await expectLog([503])
  },
)

behaviour(
  'the signal of a request that succeeds never fires',
  ({ log }) => ({
    use: [interceptor({ complete: (_exchange, { aborted }) => log({ aborted }) })],
    controllers: [controller().get('/', signal, (signal) => signal.addEventListener('abort', () => log('fired')))],
  }),
  async ({ send, expectLog }) => {
    await expectResponse(send('/'), 204)
    await delay(30)
    await expectLog([{ aborted: false }])
  },
)

behaviour(
  'a client that leaves a slow handler fires the signal, and is no error',
  ({ log }) => ({
    use: [interceptor({ before: () => log('started'), complete: (_exchange, { aborted }) => log({ aborted }) })],
    controllers: [
      controller().get('/', signal, async (signal) => {
        while (!signal.aborted) await delay(5)
        signal.throwIfAborted()
      }),
    ],
  }),
  async ({ send, expectLog, errors }) => {
    const client = new AbortController()
    const sent = send('/', { signal: client.signal }).catch(() => {})
    await expectLog(['started'])
    client.abort()
    await sent
    await expectLog(['started', { aborted: true }])
    assert.deepEqual(await errors(), [])
  },
  { except: { workerd: 'its own listener notices a lost client only when it writes' } },
)

behaviour(
  'a refusal that any other hook returns stops the request too',
  () => {
    const no = () => problem(403)
    const lax = body(z.object({ a: z.string().optional() }))
    const hook = interceptor({ before: (exchange) => exchange.beforeSend(() => new Response('no', { status: 403 })) })
    return {
      controllers: [
        controller()
          .post('/effect', effectHandler({ kind: 'k', apply: no }), () => reply('in', { effects: [{ kind: 'k' }] }))
          .post('/afterRead', bodyAdvice({ afterRead: no }), lax, () => 'in')
          .post('/read', converter({ types: ['application/json'], read: no }), lax, () => 'in')
          .post('/beforeWrite', bodyAdvice({ beforeWrite: (value) => (value === 'in' ? no() : value) }), () => 'in')
          .post('/beforeSend', hook, () => 'in'),
      ],
    }
  },
  async ({ send }) => {
    for (const path of ['/effect', '/afterRead', '/read', '/beforeWrite', '/beforeSend'])
      await expectResponse(send(path, post('application/json', '{}')), 403)
  },
)

behaviour(
  "a forward's target derives afresh from an attribute, and its refusal stands",
  () => {
    const tenant = attribute('tenant')
    const tenants = controller('/:tenant')
      .use(interceptor({ before: (exchange) => exchange.set(tenant, exchange.param('tenant')) }))
      .use(guard(derive(tenant, String), (name) => (name === 'mine' ? undefined : problem(403))))
      .get('/data', () => 'data')
      .get('/go', query('to'), (to) => forward(`/${to}/data`, { status: 202 }))
    return { controllers: [tenants] }
  },
  async ({ send }) => {
    await expectResponse(send('/mine/go?to=mine'), 202)
    await expectResponse(send('/mine/go?to=other'), 403)
  },
)

behaviour(
  'a filter may run the chain again',
  () => ({
    use: [filter((_exchange, next) => next().then(next))],
    controllers: [controller().get('/', query('a'), (...all) => all)],
  }),
  ({ send }) => expectResponse(send('/?a=1'), 200, ['1']),
)

behaviour(
  'the value that was set last counts, also after a read',
  () => {
    const slot = attribute('slot')
    const before = (exchange) => {
      exchange.set(slot, 'first')
      exchange.set(slot, `${exchange.resolve(slot)}, second`)
      exchange.set(slot, `${exchange.get(slot)}, third`)
    }
    return { controllers: [controller().get('/', interceptor({ before }), slot, (value) => value)] }
  },
  ({ send }) => expectResponse(send('/'), 200, 'first, second, third'),
)
