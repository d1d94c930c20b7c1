// Programs written against the first release, which additions to its types must leave compiling.

export const released = {
  'an app, a route and an exchange can be made by hand': `
    const real = createApp({ controllers: [] })
    export const app: s.App = { fetch: real.fetch, start: real.start, close: async () => {} }
    export const route: s.Route = { method: 'GET', path: '/', handler: '', chain: [], resolvers: [], consumes: [], produces: [], extensions: () => [] }
    type Facts = 'method' | 'path' | 'basePath' | 'target' | 'search' | 'query' | 'origin' | 'clientAddress' | 'url' | 'signal' | 'route' | 'routes' | 'limits' | 'error'
    type Methods = 'headers' | 'header' | 'param' | 'resolve' | 'set' | 'get' | 'extensions' | 'beforeSend' | 'onComplete' | 'waitUntil' | 'abort' | 'report'
    declare const fake: Pick<s.Exchange, Facts | Methods>
    export const exchange: s.Exchange = fake`,

  "a filter's options can be read back, and passed on": `
    import * as f from 'springlet/filters'
    declare const exchange: s.Exchange
    declare const entry: f.AccessLogEntry
    export function logging(options: f.AccessLogOptions) {
      options.log?.(entry, exchange)
      return f.accessLog(options)
    }
    f.accessLog({ log: (entry: f.AccessLogEntry & { route: string }) => entry.route })
    f.accessLog({ log(entry) { same<number>()(entry.status) } })
    export const lookUp = (options: f.SecureHeadersOptions) => [options.headers?.['x-frame-options'], f.secureHeaders(options)]
    export function allowing(cors: f.CorsOptions, csrf: f.CsrfOptions) {
      const origins: (f.Origins | undefined)[] = [cors.origins, csrf.origins]
      return [origins, f.cors(cors), f.csrf(csrf)]
    }`,

  'type arguments can be given, and results annotated': `
    const name = header('name')
    export const guarded: s.Guard<[typeof name]> = s.guard<[typeof name]>(name, () => problem(403))
    export const inferred: s.Guard<[]> = s.guard(() => problem(403))
    export const caught: s.Answer | Promise<s.Answer> = s.catches<Error, []>(Error, () => problem(400)).value.run(new Error())
    let answer = reply('gone', { status: 410 })
    answer = reply<string>('here', { status: 200 })
    answer = s.created('/', 'new')
    let routes: s.Controller = controller()
    for (const path of ['/a', '/b']) routes = routes.use(...([] as readonly s.Extensions[])).get(path, () => answer)
    const wrap = <Prefix extends string, Routes>(given: s.Controller<Prefix, Routes>): s.Controller<Prefix, Routes> => given.use(guarded)
    const nest = <Routes>(given: s.Controller<'', Routes>) => controller('/v1').mount(given)
    const one = wrap(controller().get('/', () => 1))
    const app = createApp<[typeof one], '/api'>({ controllers: [one], basePath: '/api' })
    const options: s.AppOptions = { controllers: [routes, nest(one)] }
    export const plain: s.App = createApp(options)
    const outcome: import('springlet/client').Outcome<number> = await createClient<typeof app>('').get('/api')
    if (!outcome.ok) same<Failure>()(outcome)
    export const forms = [z.object({})].map((each) => form(each))
    s.provide<string, []>(s.token<string>('name'), () => '')
    s.extensionPoint<string>('point', Math.random() ? 'app' : undefined)
    s.textual({}, (path) => path.join('.'))`,
}
