// Users' code about declared failures and results, which must compile. See declared.ts for `same` and `data`.

const shop = `
  const OutOfStock = s.problemType(409, 'out-of-stock', z.object({ left: z.int(), until: z.date().optional() }))
  const Closed = s.problemType(503, 'closed')
  const Banned = s.problemType(403, 'banned', z.object({ days: z.bigint() }))
  declare const maybe: boolean
  declare const kinds: <Kind>(call: Promise<{ ok: true } | { ok: false; kind?: Kind }>) => Exclude<Kind, undefined>
`

export const failures = {
  'the client asks for the login of an outer scope': `
    import { apiKey, basic, jwt, optional, scopes } from 'springlet/auth'
    const user = jwt({ issuer: 'a', audience: 'b' })
    export const signedIn = scopes(user)
    export const inner = controller().get('/before', () => 1).use(signedIn).get('/after', () => 1)
      .mount(controller().get('/child', () => 1))
      .get('/exempt', s.without(signedIn), () => 1)
      .mount(controller().use(s.without(signedIn)).get('/open', () => 1).get('/own', user, () => 1))
    export const app = createApp({ controllers: [inner,
      controller().use(s.guard(optional(user), () => {}), s.guard(s.header('x-plain'), () => {})).get('/guest', () => 1),
      controller().use([s.guard(s.derive(basic(() => 1), (id) => id), () => {})]).get('/staff', () => 1)] })
    const api = createClient<typeof app>('')
    ${['/before', '/after', '/child', '/own', '/staff'].map((path) => `// @ts-expect-error No login.\napi.get('${path}')`).join('\n')}
    api.get('/child', { headers: { authorization: 'Bearer a' } })
    api.withHeaders({ Authorization: 'Bearer a' }).get('/after')
    api.get('/exempt')
    api.get('/open')
    api.get('/guest')
    export const keyed = createApp({ use: [scopes(apiKey({ header: 'x-key', secret: 'k' }))], controllers: [controller().get('/', () => 1)] })
    // @ts-expect-error No key.
    createClient<typeof keyed>('').get('/')
    createClient<typeof keyed>('').get('/', { headers: { 'x-key': 'k' } })`,

  'the client sends a body in another format as a Blob': `
    export const app = createApp({ controllers: [controller().post('/rows', body(z.array(z.int())), () => 1)] })
    const api = createClient<typeof app>('')
    const sheet = new Blob(['value'], { type: 'text/csv' })
    api.post('/rows', { body: sheet })
    // @ts-expect-error Not both.
    api.post('/rows', { body: sheet, json: [1] })
    // @ts-expect-error Nor neither.
    api.post('/rows', {})`,

  'the client narrows a failure on its kind': `${shop}
    import type { Outcome } from 'springlet/client'
    export const app = createApp({ controllers: [controller()
      .post('/order', body(z.int()), s.fails(Closed), async (n) => (n > 9 ? OutOfStock({ left: 9 }) : n < 0 ? problem(422) : n ? { name: 'tea' } : new Error()))] })
    const api = createClient<typeof app>('')
    export const call = api.post('/order', { json: 1 })
    for (const placed of [await call, await api.withEnvelope().post('/order', { json: 1 })]) {
      const released: Outcome<{ name: string }> = placed
      if (placed.ok) same<{ name: string }>()(placed.data)
      else if (placed.kind === 'out-of-stock') same<[409, number, string | undefined]>()([placed.status, placed.problem.left, placed.problem.until] as [typeof placed.status, typeof placed.problem.left, typeof placed.problem.until])
      else if (placed.kind === 'closed') same<503>()(placed.status)
      else same<number>()(placed.status)
      if (!placed.ok && placed.status === 400) same<string | undefined>()(placed.problem?.errors?.[0]?.path)
      // @ts-expect-error No such failure is declared.
      if (!placed.ok && placed.kind === 'banned') {}
    }
    export const handler = s.catches(OutOfStock, (error) => (same<number>()(error.extra.left), problem(400)))
    // @ts-expect-error A member is missing.
    OutOfStock({})
    Closed('Back at nine', { headers: { 'retry-after': '60' } })`,

  'the client learns failures from the extensions of a controller and of the app': `${shop}
    const child = controller('/child').get('/', () => OutOfStock({ left: 0 }))
    export const parent = controller().get('/before', () => 1).use([[s.fails(Closed)]], s.doc({})).get('/after', () => 1).mount(child)
    const loose: s.Controller = parent
    const app = createApp({ controllers: [parent, controller().use(s.doc({})).get('/apart', () => JSON.parse(''))] })
    const api = createClient<typeof app>('')
    same<'closed'>()(kinds(api.get('/before')))
    same<'closed'>()(kinds(api.get('/after')))
    same<'closed' | 'out-of-stock'>()(kinds(api.get('/child')))
    const whole = createApp({ controllers: [child], use: [s.envelope(), [s.fails(Banned)]] })
    same<'banned' | 'out-of-stock'>()(kinds(createClient<typeof whole>('').get('/child')))
    const apart = await api.get('/apart')
    if (!apart.ok) same<undefined>()(apart.kind)`,

  'the client learns failures from a derive and a guard, at any depth': `${shop}
    export const user = derive(header('x-user', z.string().optional()), async (name) => (name ? { name } : maybe ? problem(401) : Banned({ days: 1n })))
    export const open = s.guard(derive(user, ({ name }) => name), () => (maybe ? Closed() : undefined))
    const app = createApp({ controllers: [controller().get('/me', user, (who) => who).get('/shop', open, () => 1), controller().use(open).get('/all', () => 1)] })
    const api = createClient<typeof app>('')
    same<{ name: string }>()(data(api.get('/me')))
    same<'banned' | 'closed'>()(kinds(api.get('/shop')))
    same<'banned' | 'closed'>()(kinds(api.get('/all')))
    export function crud<T>(find: () => T) {
      const item = derive(find)
      const found: s.Derived<[], T, never> = item
      return controller('/item').use(s.guard(found, () => {})).get('/', item, (value) => reply(value))
    }
    const generic = createApp({ controllers: [crud(() => (maybe ? { id: 1 } : Closed()))] })
    same<'closed'>()(kinds(createClient<typeof generic>('').get('/item')))
    same<{ id: number }>()(data(createClient<typeof generic>('').get('/item')))
    const me = await api.get('/me')
    if (!me.ok && me.kind) same<string>()(me.problem.days)`,

  'a failing reply and an Error are no successes': `${shop}
    declare const note: { name: string; message: string }
    declare const code: number
    const app = createApp({ controllers: [controller()
      .get('/reply', () => (maybe ? reply({ id: 1 }, { status: 202 }) : reply({ why: 'x' }, { status: 409 })))
      .get('/same', () => (maybe ? reply({ id: 1 }) : reply({ id: 2 }, { status: 500 })))
      .get('/open', () => reply(1, { status: code }))
      .get('/error', () => (maybe ? code : new RangeError()))
      .get('/note', () => note)] })
    const api = createClient<typeof app>('')
    same<{ id: number }>()(data(api.get('/reply')))
    same<{ id: number }>()(data(api.get('/same')))
    same<number>()(data(api.get('/open')))
    same<number>()(data(api.get('/error')))
    same<typeof note>()(data(api.get('/note')))
    let either = reply(1, { status: 409 })
    either = reply(2)`,

  "the client's type follows what returns() writes": `
    const Rich = z.object({ id: z.bigint(), tags: z.set(z.date()), stock: z.map(z.int(), z.array(z.bigint())) })
    type Arrived = { id: string; tags: string[]; stock: { [key: string]: string[] } }
    const Seconds = z.codec(z.int(), z.date(), { decode: (n) => new Date(n), encode: (at) => +at })
    declare const rich: z.input<typeof Rich>
    async function* many<T>(item: T) { yield item }
    export const app = createApp({ controllers: [controller()
      .get('/rich', returns(Rich), () => rich)
      .get('/decoded', returns(Seconds), () => 1)
      .get('/encoded', returns(s.encoded(Seconds)), () => new Date())
      .get('/lines', returns(s.streamOf(Rich)), () => many(rich))
      .get('/events', returns(s.eventsOf(Rich)), () => s.sse(many({ event: 'rich' as const, data: rich })))] })
    const api = createClient<typeof app>('')
    same<Arrived>()(data(api.get('/rich')))
    same<string>()(data(api.get('/decoded')))
    same<number>()(data(api.get('/encoded')))
    same<AsyncIterable<Arrived>>()(data(api.get('/lines')))
    same<AsyncIterable<ReceivedEvent<'rich', Arrived>>>()(data(api.get('/events')))
    // @ts-expect-error The events have other data.
    controller().get('/', returns(s.eventsOf(Rich)), () => s.sse(many({ data: 1 })))`,
}
