import { andThen } from '../http/awaitable.ts'
import { isRead } from '../http/conditional.ts'
import { checkOptions, pathOptions } from '../http/options.ts'
import { isSameOrigin, type Origins, originTest } from '../http/origins.ts'
import {
  type Exchange,
  type Extension,
  interceptor,
  type PathSelection,
  problem,
  type Setting,
  setting,
} from '../index.ts'

/** The argument of `csrf`. */
export interface CsrfOptions<Allowed = Origins> extends PathSelection {
  /** Other origins whose pages may write. */
  origins?: Allowed
}

// A WebSocket opens with a GET, but carries cookies and then writes.
const isSafe = (exchange: Exchange): boolean =>
  (isRead(exchange.method) || exchange.method === 'OPTIONS') && !/websocket/i.test(exchange.header('upgrade') ?? '')

/**
 * Refuses writes that a page of another origin makes a browser send, by `Sec-Fetch-Site` and else by `Origin`.
 * Forms need no token. It is an interceptor, so `without` exempts a route.
 * @example
 * createApp({ controllers, use: [csrf({ exclude: '/webhooks/*' })] })
 */
export function csrf(options: CsrfOptions<Setting<Origins>> = {}): Extension {
  checkOptions('csrf()', options, 'origins', ...pathOptions)
  const { origins = [], ...paths } = options
  const trusted = setting(origins, (given) => originTest(given, 'csrf({ origins })'))
  return interceptor({
    ...paths,
    name: 'csrf',
    needs: [trusted],
    before(exchange) {
      if (isSafe(exchange)) return undefined
      const site = exchange.header('sec-fetch-site')
      const origin = exchange.header('origin')
      // `none` is the user's own doing, such as a reload. With neither header, the client is no browser.
      if (site === 'same-origin' || site === 'none' || (!site && origin === undefined)) return undefined
      if (origin && isSameOrigin(origin, exchange)) return undefined
      return andThen(exchange.resolve(trusted), (isTrusted) =>
        origin && isTrusted(origin, exchange)
          ? undefined
          : problem(
              403,
              'A page of another origin may not write here. The server can allow it with csrf({ origins }).',
            ),
      )
    },
  })
}
