import assert from 'node:assert/strict'
import { clientAddress, controller, service, signal } from 'springlet'
import { accessLog, cors, csrf, secureHeaders, timeout, trustProxies } from 'springlet/filters'
import { behaviour } from '../support/behaviour.ts'
import { expectResponse } from '../support/expect.ts'

behaviour(
  "a filter's setting may be a service, even one that takes time",
  ({ log }) => {
    const later = (value) => service(async () => value)
    const routes = controller()
      .all('/', clientAddress, String)
      .get('/slow', signal, (signal) => new Promise((resolve) => signal.addEventListener('abort', resolve)))
    const use = [
      trustProxies(later(1)),
      accessLog({ log: later(({ status }) => log(status)) }),
      secureHeaders({ headers: later({ 'x-frame-options': 'DENY' }) }),
      cors({ origins: later(['https://a.example', 'https://b.example']) }),
      csrf({ origins: later('https://a.example') }),
      timeout(later(10), { include: '/slow' }),
    ]
    return { controllers: [routes], use }
  },
  async ({ send, expectLog }) => {
    const from = (origin) => send('/', { method: 'POST', headers: { origin, 'x-forwarded-for': '192.0.2.1' } })
    const { headers } = await expectResponse(from('https://a.example'), 200, '192.0.2.1')
    assert.deepEqual(
      [headers.get('access-control-allow-origin'), headers.get('x-frame-options')],
      ['https://a.example', 'DENY'],
    )
    await expectResponse(from('https://b.example'), 403, /csrf/)
    await expectResponse(from('https://c.example'), 403, /cors/)
    await expectResponse(send('/slow'), 503)
    await expectLog([200, 403, 403, 503])
  },
)
