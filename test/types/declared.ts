// Users' code that must compile, with declarations. `same` holds a type to exactly the one given.

import { failures } from './failures.ts'
import { paging } from './paging.ts'
import { released } from './released.ts'
import { versions } from './versions.ts'

const prelude = `
import * as s from 'springlet'
import { body, controller, createApp, derive, field, form, header, param, problem, query, reply, returns, service } from 'springlet'
import { createClient, type Failure, type ReceivedEvent } from 'springlet/client'
import * as z from 'zod'
type Equal<A, B> = (<T>() => T extends A ? 1 : 2) extends <T>() => T extends B ? 1 : 2 ? true : false
declare const same: <Expected>() => <Actual>(value: Actual, ...proof: Equal<Actual, Expected> extends true ? [] : [actual: Actual]) => void
// @ts-expect-error A type that is merely assignable does not pass.
same<string>()(JSON.parse(""))
declare const data: <Data>(call: Promise<{ ok: true; data: Data } | Failure>) => Data
`

const sources = {
  "a handler's arguments come from its resolvers, in order, past options and extensions": `
    import * as v from 'valibot'
    import * as mini from 'zod/mini'
    const store = service(async () => new Map<number, string>())
    const user = derive(header('x-token'), store, async (token, names) => (names.size ? { token } : problem(401)))
    controller('/org/:org').get(
      '/:id', s.status(200), param('org'), param('id', z.coerce.number()), [s.doc({}), s.guard(() => {})],
      query('page', z.int().default(1)), s.cookie('c', mini.optional(mini.string())), body(v.object({ a: v.number() })), store, user,
      (...args) => same<[string, number, number, string | undefined, { a: number }, Map<number, string>, { token: string }]>()(args),
    )
    controller().post(['/a/:id', '/b/:name.:ext'], param('ext'), s.attempt(field('n', z.int())), (_ext, n) => n.ok && same<number>()(n.value))
    service(store, (names) => same<Map<number, string>>()(names))
    s.guard(user, (who) => same<{ token: string }>()(who))
    s.catches(RangeError, s.url, (...args) => (same<[RangeError, URL]>()(args), problem(400)))`,

  "a scoped resolver's value has the type that is passed to use": `
    interface Tx { id: number }
    declare const driver: {
      transaction<T>(work: (tx: Tx) => Promise<T>): Promise<T>
      either<T>(work: (tx: Tx) => T | Promise<T>): Promise<Awaited<T>>
      plain(work: (tx: Tx) => Promise<void>): Promise<void>
    }
    const db = service(() => driver)
    controller().get(
      '/',
      s.scoped(db, (use, db) => db.transaction(use)),
      s.scoped(db, (use, db) => db.transaction((tx) => use(tx))),
      s.scoped(db, (use, db) => db.either(use)),
      s.scoped(db, (use: s.Use<Tx>, db) => db.plain(use)),
      s.scoped((use) => (Math.random() ? problem(423) : use(new Date()).finally(() => {}))),
      s.scoped(async (use) => await use([1])),
      (...args) => same<[Tx, Tx, Tx, Tx, Date, number[]]>()(args),
    )
    s.catches(Error, (error) => { if (error.message) return problem(400) })`,

  "a store's maker can be a service's factory": `
    import { type CountStore, redisCounts } from 'springlet/operations'
    const redis = s.token<import('springlet/session').RedisClient>('redis')
    same<s.Service<CountStore>>()(service(redis, redisCounts))
    same<s.Service<CountStore>>()(redisCounts(redis))`,

  'whatever a user builds can be exported': `
    import { testClient, testExchange } from 'springlet/testing'
    export const parts = { a: param('a'), b: query('b'), c: header('c'), d: s.cookie('d'), e: field('e'), f: form(z.object({})), g: s.rawBody('text'), h: s.attempt(query('h')) }
    export const services = { a: service(() => 1), b: s.token<string>('b'), c: s.env(z.object({})), d: s.attribute<number>('d') }
    export const user = derive(parts.c, (text) => (text ? { text } : problem(401)))
    export const extensions = [s.guard(user, () => {}), s.catches(Error, () => problem(400)), s.interceptor({}), s.filter((_, next) => next()), s.envelope(), s.when({}), s.limits({}), s.provide(services.b, () => '')] as const
    export const child = controller('/child').get('/:a', parts.a, parts.b, user, services.a, s.preconditions, s.exchange, extensions[0], extensions[1], extensions[2], () => s.redirect('/'))
    export const parent = controller('/parent').mount(child).post('/', returns(z.string()), parts.e, () => s.created('/', 'x')).get('/s', () => s.sse((async function* () { yield { data: 1 } })()))
    export const app = createApp({ controllers: [parent], basePath: '/api' })
    export const api = createClient<typeof app>('').withHeaders({ c: '' }).withEnvelope()
    export const calls = [api.post('/api/parent', { form: { e: '' } }), api.get('/api/parent/s'), api.get('/api/parent/child/:a', { params: { a: '' }, query: { b: '' } })] as const
    export const kit = [testClient(app), testClient(app).get('/'), await testClient(app).get('/'), testClient(app).cookies, testExchange()] as const
    export const copy = { ...reply(1), status: 202 }
    export const resolve = app.resolve
    export default app`,

  "the client's result is what arrives": `
    interface User { name: string; born: Date; tags: Set<string>; nick?: string; greet(): string }
    type Arrived = { name: string; born: string; tags: Record<string, never>; nick?: string }
    declare const user: User
    declare const maybe: boolean
    const app = createApp({ controllers: [controller()
      .get('/user', async () => (maybe ? user : problem(404)))
      .get('/list', () => reply([new Date(), undefined]))
      .get('/text', (): string => 'x')
      .delete('/empty', () => {})
      .get('/declared', returns(z.object({ name: z.string(), n: z.int().default(1) })), () => s.created('/', user))
      .get('/response', () => (maybe ? user : new Response()))
      .get('/redirect', () => s.redirect('/'))
      .get('/any', () => JSON.parse(''))
      .all('/lines', async function* () { yield new Date() })
      .get('/events', () => s.sse((async function* () { yield { event: 'user' as const, data: new Date() } })()))] })
    const api = createClient<typeof app>('')
    same<Arrived>()(data(api.get('/user')))
    same<(string | null)[]>()(data(api.get('/list')))
    same<string>()(data(api.get('/text')))
    same<undefined>()(data(api.delete('/empty')))
    same<null>()(data(api.withEnvelope().delete('/empty')))
    same<undefined>()(data(api.head('/user')))
    same<{ name: string; n: number }>()(data(api.get('/declared')))
    same<unknown>()(data(api.get('/response')))
    same<unknown>()(data(api.get('/redirect')))
    same<unknown>()(data(api.get('/any')))
    same<AsyncIterable<string>>()(data(api.put('/lines')))
    same<AsyncIterable<ReceivedEvent<'user', string>>>()(data(api.get('/events')))
    same<Blob>()(data(api.get('/response', { read: (response) => response.blob() })))`,

  'the client takes what the binder reads, from any fetch': `
    import { testClient } from 'springlet/testing'
    import * as undici from 'undici'
    import * as v from 'valibot'
    const app = createApp({ controllers: [controller()
      .get('/q', query('page', z.coerce.number().default(1)), query(z.object({ at: z.coerce.date().optional(), ids: z.array(z.coerce.number()) })), () => 1)
      .get('/optional/:a?/:b', () => 1)
      .get('/files/*', () => 1)
      .get('/when', s.when({ query: { short: true } }), () => 1)
      .get('/me', s.guard(derive(header('X-Token'), (token) => token), () => {}), () => 1)
      .post('/form', form(z.object({ photo: z.file() })), field('n', z.int()), () => 1)
      .post('/json', body(v.object({ n: v.pipe(v.string(), v.transform(Number)) })), () => 1)
      .post('/hook', s.rawBody('text'), () => 1)] })
    const api = createClient<typeof app>('')
    api.get('/q', { query: { ids: [1] }, headers: { other: 'x' }, signal: AbortSignal.abort() })
    api.get('/q', { query: { page: 2, at: new Date(), ids: [] } })
    api.get('/optional/:a?/:b', { params: { b: 1 } })
    api.get('/files/*', { params: { '*': 'a/b' } })
    api.get('/when', { query: { short: true } })
    api.get('/me', { headers: { 'X-Token': 'x' } })
    api.withHeaders(async () => ({ 'x-token': 'x' })).get('/me')
    api.post('/form', { form: { photo: new File([], 'a'), n: 1 } })
    api.post('/json', { json: { n: '1' } })
    api.post('/hook', { body: 'x' })
    for (const send of [fetch, app.fetch, undici.fetch, testClient(app).fetch]) createClient<typeof app>('', { fetch: send })
    createClient<typeof app>('', { fetch: (url, init) => undici.fetch(url, { ...init, dispatcher: new undici.Pool('') }) })
    createClient<typeof app>('', { fetch: (url, init) => fetch(url, { ...init, credentials: 'include' }) })`,

  'recursive types go in and come out': `
    interface Tree { at: Date; children: Tree[]; parent?: Tree }
    type Nested = Date | Nested[] | { [key: string]: Nested }
    const Category = z.object({ rank: z.coerce.number(), get children() { return z.array(Category) } })
    declare const tree: Tree
    declare const nested: Nested
    export const app = createApp({ controllers: [controller()
      .get('/tree', () => tree)
      .get('/nested', () => nested)
      .post('/json', body(z.json()), (value) => value)
      .post('/category', returns(Category), body(Category), (category) => category)] })
    const api = createClient<typeof app>('')
    same<string>()(data(api.get('/tree')).children[0]!.parent!.children[0]!.at)
    const value = data(api.get('/nested'))
    if (Array.isArray(value) && typeof value[0] === 'string') value[0].trim()
    api.post('/json', { json: { a: [1, { b: null }] } })
    same<number>()(data(api.post('/category', { json: { rank: 1, children: [{ rank: 2, children: [] }] } })).children[0]!.rank)`,
}

export const declared = Object.entries({ ...sources, ...failures, ...versions, ...paging, ...released }).map(
  ([name, source]) => ({
    name,
    source: prelude + source,
  }),
)
