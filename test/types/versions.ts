// The client of one version, for declared.ts.

export const versions = {
  "a version's client has the routes that answer it": `
    import { apiVersions, atVersion, unversioned, version } from 'springlet/versions'
    export const app = createApp({ use: [apiVersions({ header: 'v' })], controllers: [controller()
      .get('/a', () => 'any' as const)
      .get('/a', version('1.1'), () => '1.1' as const)
      .get('/a', version('1.2+'), () => '1.2+' as const)
      .get('/a', version('1.10'), () => '1.10' as const)
      .get('/b/:id', version('1+'), param('id', z.int()), (id) => ({ id }))
      .get('/b/:key', version('2+'), param('key'), (key) => ({ key }))
      .post('/c', version('1+'), body(z.object({ name: z.string() })), () => 1)
      .post('/c', version('2.0.1+'), body(z.object({ names: z.array(z.string()) })), () => 'one')
      .get('/ping', unversioned(), () => true)] })
    const at = <const Name extends string>(name: Name) => atVersion(createClient<typeof app>(''), name, { header: 'v' })
    same<'any'>()(data(at('1').get('/a')))
    same<'1.1'>()(data(at('v1.1.0').get('/a')))
    same<'1.2+'>()(data(at('1.2').get('/a')))
    same<'1.2+'>()(data(at('1.9').withHeaders({ a: 1 }).get('/a')))
    same<'1.10'>()(data(at('1.10').get('/a')))
    // @ts-expect-error The fixed 1.10 has ended the baseline.
    at('1.11').get('/a')
    same<{ id: number }>()(data(at('1.5').get('/b/:id', { params: { id: 1 } })))
    same<{ key: string }>()(data(at('10').get('/b/:key', { params: { key: 'k' } })))
    // @ts-expect-error Superseded, under another name for its variable.
    at('2').get('/b/:id', { params: { id: 1 } })
    // @ts-expect-error Not there yet.
    at('1').get('/b/:key', { params: { key: 'k' } })
    same<number>()(data(at('2').post('/c', { json: { name: 'a' } })))
    same<string>()(data(at('2.1').post('/c', { json: { names: ['a'] } })))
    // @ts-expect-error The body of the earlier version.
    at('2.1').post('/c', { json: { name: 'a' } })
    same<boolean>()(data(at('3').get('/ping')))
    // @ts-expect-error One place only.
    apiVersions({ header: 'v', query: 'v' })`,

  "a controller's version covers its routes, unless they have a nearer one": `
    import { apiVersions, atVersion, unversioned, version } from 'springlet/versions'
    const child = controller('/child').use(version('3')).get('/', () => 3 as const)
    export const one = controller('/:version').get('/a', () => 1 as const).use(version('1')).get('/a', version('4'), () => 4 as const).mount(child)
    export const two = controller('/:version').use([version('2+')]).get('/a', () => 2 as const).get('/b/:id', param('version'), () => 'b')
      .mount(controller().get('/ping', unversioned(), () => true))
    export const app = createApp({ controllers: [one, two], use: [apiVersions({ path: 'version' })] })
    const at = <const Name extends string>(name: Name) => atVersion(createClient<typeof app>(''), name, { path: 'version' })
    same<1>()(data(at('1').get('/:version/a')))
    same<2>()(data(at('3').get('/:version/a')))
    same<4>()(data(at('4').get('/:version/a')))
    same<3>()(data(at('3').get('/:version/child')))
    same<boolean>()(data(at('1').get('/:version/ping')))
    at('2').get('/:version/b/:id', { params: { id: 1 } })
    // @ts-expect-error The other variables are still asked for.
    at('2').get('/:version/b/:id')
    // @ts-expect-error The child has a version of its own.
    at('1').get('/:version/child')`,
}
