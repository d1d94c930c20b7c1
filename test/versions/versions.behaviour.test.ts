import assert from 'node:assert/strict'
import { catches, controller, forward, HttpError, problem, reply, when } from 'springlet'
import { cors } from 'springlet/filters'
import { apiVersions, unversioned, version } from 'springlet/versions'
import { behaviour } from '../support/behaviour.ts'

const header = 'API-Version'
const asking = (name, more) => ({ headers: { ...(name !== undefined && { [header]: name }), ...more } })
const varies = (response) => response.headers.get('vary')?.split(', ') ?? []

/** The text of a success, or else the status. */
async function outcome(pending) {
  const response = await pending
  const text = await response.text()
  return response.ok ? text : response.status
}

const accounts = () =>
  controller('/accounts')
    .get('/', () => 'any')
    .get('/', version('1.1'), () => '1.1')
    .get('/', version('1.2+'), () => '1.2+')
    .get('/', version('1.5'), () => '1.5')
    .get('/new', version('1.5+'), () => 'new')

behaviour(
  'the highest version up to the requested one answers, and a fixed one ends the baselines below it',
  () => ({ controllers: [accounts()], use: [apiVersions({ header, supported: ['1', '1.3', '1.6', '1.10'] })] }),
  async ({ send }) => {
    const expected = { 1: 'any', 1.1: '1.1', 1.2: '1.2+', 1.3: '1.2+', 'v1.5.0': '1.5', 1.6: 400, '1.10': 400 }
    for (const [name, answer] of Object.entries(expected)) {
      assert.equal(await outcome(send('/accounts', asking(name))), answer, name)
    }
    assert.equal(await outcome(send('/accounts/new', asking('1.10'))), 'new')
    assert.equal(await outcome(send('/accounts/new', asking('1.2'))), 404)
  },
)

behaviour(
  'a missing, unknown or malformed version is a 400 problem that lists the versions',
  () => ({ controllers: [accounts()], use: [apiVersions({ header })] }),
  async ({ send }) => {
    for (const name of [undefined, '1.3', '9', 'latest', '1.2+', '1.1, 1.2', '1.1.0.0', '-1.1', '1'.repeat(400)]) {
      const response = await send('/accounts', asking(name))
      assert.equal(response.status, 400, name)
      assert.equal(response.headers.get('content-type'), 'application/problem+json')
      const { detail } = await response.json()
      assert.match(detail, name ? /is not supported/ : /is required/)
      assert.match(detail, /1\.1, 1\.2, 1\.5 in the header API-Version/)
    }
    assert.equal(await outcome(send('/nowhere')), 404)
  },
)

behaviour(
  'Vary names the header on answers, refusals and the default, but not outside the versioned API',
  () => ({
    controllers: [accounts().get('/ping', unversioned(), () => 'pong')],
    use: [apiVersions({ header, default: '1.1', supported: ['2'] })],
  }),
  async ({ send }) => {
    for (const [path, name, answer] of [
      ['/accounts', undefined, '1.1'],
      ['/accounts', '1.2', '1.2+'],
      ['/accounts', '7', 400],
      ['/accounts', '2', 400],
      ['/accounts/new', undefined, 404],
    ]) {
      const response = await send(path, asking(name))
      assert.ok(varies(response).includes(header), `${path} ${name}`)
      assert.equal(await outcome(response), answer)
    }
    const ping = await send('/accounts/ping', asking('nonsense'))
    assert.ok(!varies(ping).includes(header))
    assert.equal(await outcome(ping), 'pong')
  },
)

behaviour(
  'a preflight is allowed for a route that only a later version has',
  () => ({
    controllers: [
      controller()
        .put('/orders', version('2'), () => 'put')
        .put('/own', version('2'), () => 'put')
        .options('/own', version('2'), () => 'allowed'),
    ],
    use: [
      cors({ origins: ['https://shop.example'], methods: ['PUT'], include: '/orders' }),
      apiVersions({ header, supported: ['1'] }),
    ],
  }),
  async ({ send }) => {
    const preflight = {
      method: 'OPTIONS',
      headers: {
        origin: 'https://shop.example',
        'access-control-request-method': 'PUT',
        'access-control-request-headers': 'api-version',
      },
    }
    const response = await send('/orders', preflight)
    assert.ok(response.ok)
    assert.equal(response.headers.get('access-control-allow-origin'), 'https://shop.example')
    assert.equal(await outcome(send('/own', preflight)), 'allowed')
    assert.equal(await outcome(send('/own', { method: 'OPTIONS' })), 400)
  },
)

behaviour(
  'an error page is reached by a request with no version, or a bad one',
  () => ({
    controllers: [accounts(), controller().get('/error', () => reply('Sorry', { status: 418 }))],
    use: [apiVersions({ header }), catches(HttpError, () => forward('/error'))],
  }),
  async ({ send }) => {
    for (const [path, name] of [['/accounts'], ['/accounts', '9'], ['/nowhere']]) {
      assert.equal(await (await send(path, asking(name))).text(), 'Sorry')
    }
  },
)

behaviour(
  'a forward keeps the version, and is no way around the need for one',
  () => ({
    controllers: [
      accounts(),
      controller()
        .get('/old', () => forward('/accounts'))
        .get('/open', unversioned(), () => forward('/accounts/new')),
    ],
    use: [apiVersions({ header })],
  }),
  async ({ send }) => {
    assert.equal(await outcome(send('/old', asking('1.2'))), '1.2+')
    assert.equal(await outcome(send('/open', asking('1.5'))), 'new')
    const refused = await send('/open')
    assert.deepEqual([varies(refused).includes(header), await outcome(refused)], [true, 400])
  },
)

behaviour(
  'where the version is optional, a route serves both its version and none',
  () => ({
    controllers: [
      accounts()
        .get('/both', version('1.1'), () => 'older')
        .get('/both', version('2'), () => 'both'),
    ],
    use: [apiVersions({ header, required: false })],
  }),
  async ({ send }) => {
    assert.equal(await outcome(send('/accounts/both', asking('2'))), 'both')
    assert.equal(await outcome(send('/accounts/both')), 'both')
    assert.equal(await outcome(send('/accounts')), 'any')
    assert.equal(await outcome(send('/accounts', asking('9'))), 400)
  },
)

const pair = (prefix) =>
  controller(prefix)
    .use(version('1'))
    .all('/orders', () => 'one')
    .all('/orders', version('2'), () => 'two')

behaviour(
  'the query carries a version',
  () => ({ controllers: [pair()], use: [apiVersions({ query: 'v' })] }),
  async ({ send }) => {
    const answers = ['?v=1', '?v=2.0', '?v=', '?v=%E0', ''].map((search) => outcome(send(`/orders${search}`)))
    assert.deepEqual(await Promise.all(answers), ['one', 'two', 400, 400, 400])
  },
)

behaviour(
  'the path carries a version, and a route without the variable needs none',
  () => ({
    controllers: [pair('/api/:version'), controller().get('/', () => 'home')],
    use: [apiVersions({ path: 'version' })],
  }),
  async ({ send }) => {
    const answers = ['/api/v1/orders', '/api/2/orders', '/api/v3/orders', '/'].map((path) => outcome(send(path)))
    assert.deepEqual(await Promise.all(answers), ['one', 'two', 400, 'home'])
  },
)

behaviour(
  'a media type carries a version',
  () => ({ controllers: [pair()], use: [apiVersions({ mediaType: 'version' })] }),
  async ({ send }) => {
    for (const [accept, answer] of [
      ['text/plain;version=1', 'one'],
      ['application/xml, text/plain; charset=utf-8; Version="2"', 'two'],
      ['text/html;version=1;q=0, text/plain;version=2', 'two'],
      ['text/plain;version=1;q=0.5, text/plain;version=2', 'two'],
      ['text/plain;subversion=1', 400],
    ]) {
      const response = await send('/orders', { headers: { accept } })
      assert.ok(varies(response).includes('Accept'))
      assert.equal(await outcome(response), answer, accept)
    }
    const posted = { method: 'POST', headers: { 'content-type': 'application/json;version=2' }, body: '{}' }
    assert.equal(await outcome(send('/orders', posted)), 'two')
  },
)

behaviour(
  'a closer pattern and a condition count for more than a higher version',
  () => ({
    controllers: [
      controller()
        .get('/files/:name', version('2+'), () => 'file')
        .get('/files/index', version('1+'), () => 'index')
        .get('/files/:name', version('1+'), when({ query: { raw: true } }), () => 'raw'),
    ],
    use: [apiVersions({ header, default: '2' })],
  }),
  async ({ send }) => {
    const answers = ['/files/a', '/files/index', '/files/a?raw'].map((path) => outcome(send(path)))
    assert.deepEqual(await Promise.all(answers), ['file', 'index', 'raw'])
  },
)

behaviour(
  "a deprecated version is announced once on each of its answers, beside the route's own links",
  () => ({
    controllers: [
      controller()
        .use(version('1+'))
        .get('/list', () => reply('list', { headers: { link: '</list?page=1>; rel="next"' } }))
        .get('/alias', () => forward('/list'))
        .get('/gone', () => problem(410)),
    ],
    use: [
      apiVersions({
        header,
        default: '1',
        supported: ['2'],
        deprecated: {
          '1.0': {
            date: '2023-06-30T23:59:59.900Z',
            sunset: new Date('2024-06-30'),
            link: '/why',
            sunsetLink: '/when',
          },
        },
      }),
    ],
  }),
  async ({ send }) => {
    const notice = async (path, name) => {
      const response = await send(path, asking(name))
      await response.text()
      return ['deprecation', 'sunset', 'link'].map((each) => response.headers.get(each))
    }
    const dates = ['@1688169599', 'Sun, 30 Jun 2024 00:00:00 GMT']
    const links = '</why>; rel="deprecation"; type="text/html", </when>; rel="sunset"; type="text/html"'
    const next = '</list?page=1>; rel="next"'
    assert.deepEqual(await notice('/list', 'v1'), [...dates, `${next}, ${links}`])
    assert.deepEqual(await notice('/alias'), [...dates, `${next}, ${links}`])
    assert.deepEqual(await notice('/gone'), [...dates, links])
    assert.deepEqual(await notice('/list', '2'), [null, null, next])
  },
)
