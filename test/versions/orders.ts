import * as z from 'zod'
import { body, controller, createApp, param, returns } from '../../src/index.ts'
import { openApi } from '../../src/openapi/index.ts'
import { apiVersions, unversioned, version } from '../../src/versions/index.ts'

export const places = [{ header: 'API-Version' }, { query: 'v' }, { path: 'version' }, { mediaType: 'version' }]

/** An API in three versions, of which the last has no route of its own. */
export function ordersApp(place, options = {}, ...more) {
  const orders = controller(place.path ? '/:version/orders' : '/orders')
    .get('/', returns(z.array(z.number())), () => [1])
    .get('/:id', version('1'), param('id', z.int()), returns(z.object({ id: z.int() })), (id) => ({ id }))
    .get('/:key', version('2+'), param('key'), returns(z.object({ key: z.string() })), (key) => ({ key }))
    .post('/', version('2'), body(z.object({ item: z.string() })), returns(z.object({ item: z.string() })), (it) => it)
  return createApp({
    controllers: [orders, controller().get('/ping', unversioned(), () => 'pong'), openApi(), ...more],
    use: [apiVersions({ ...place, supported: ['3'], ...options })],
  })
}
