import { type Awaitable, andThen } from '../http/awaitable.ts'
import { mergeHeaders } from '../http/headers.ts'
import { checkOptions, pathOptions } from '../http/options.ts'
import {
  type Exchange,
  type Extension,
  filter,
  type HeaderRecord,
  type PathSelection,
  type Setting,
  setting,
  UsageError,
} from '../index.ts'

type Changes = Record<string, string | false>

/** The argument of `secureHeaders`. */
export interface SecureHeadersOptions<Given = Changes> extends PathSelection {
  /** By name: a value to add or to replace a default with, or `false` to leave a default out. */
  headers?: Given
}

const defaults = {
  'content-security-policy': "base-uri 'self'; object-src 'none'; frame-ancestors 'self'",
  'cross-origin-opener-policy': 'same-origin-allow-popups',
  // Under `no-referrer` a browser posts the app's own forms with `Origin: null`, which `csrf` may have to refuse.
  'referrer-policy': 'strict-origin-when-cross-origin',
  'strict-transport-security': 'max-age=31536000',
  'x-content-type-options': 'nosniff',
  'x-frame-options': 'SAMEORIGIN',
}

function toSets(given: Changes): Record<'overHttps' | 'overHttp', HeaderRecord> {
  const overHttps: HeaderRecord = { ...defaults }
  for (const [name, value] of Object.entries(given)) {
    try {
      if (value === false) delete overHttps[name.toLowerCase()]
      else mergeHeaders(overHttps, { [name]: value })
    } catch {
      throw new UsageError(
        'bad-option',
        `secureHeaders(): "${name}" has a character that HTTP forbids. Keep it on one line`,
      )
    }
  }
  // RFC 6797 forbids this header over plain HTTP.
  const { 'strict-transport-security': _httpsOnly, ...overHttp } = overHttps
  return { overHttps, overHttp }
}

/**
 * Adds the headers that turn a browser's protections on. A response's own header of the same name wins.
 * @example
 * secureHeaders({ headers: { 'content-security-policy': "default-src 'self'", 'x-frame-options': false } })
 */
export function secureHeaders(options: SecureHeadersOptions<Setting<Changes>> = {}): Extension {
  checkOptions('secureHeaders()', options, 'headers', ...pathOptions)
  const { headers: given = {}, ...paths } = options
  const sets = setting(given, toSets)
  const before = (exchange: Exchange): Awaitable<void> =>
    andThen(exchange.resolve(sets), ({ overHttps, overHttp }) =>
      exchange.beforeSend(({ headers }) => {
        const own = exchange.origin.startsWith('https:') ? overHttps : overHttp
        for (const name in own) headers[name] ??= own[name] as string
      }),
    )
  return filter({ ...paths, needs: [sets], before })
}
