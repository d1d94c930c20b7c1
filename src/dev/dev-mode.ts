import { ignore } from '../http/awaitable.ts'
import { essence, parseAccept } from '../http/media-type.ts'
import { isStream } from '../http/streams.ts'
import { type Exchange, type Extension, extensionPoint, type Outgoing, UsageError } from '../index.ts'
import { type Crash, findingsOf, type Miss } from './findings.ts'
import { page } from './page.ts'
import { routeList } from './route-list.ts'

const wantsPage = (exchange: Exchange): boolean =>
  parseAccept(exchange.header('accept')).some(({ type, quality }) => type === 'text/html' && quality > 0)

function withBody(outgoing: Outgoing, body: string, added: Record<string, string> = {}): Outgoing {
  if (isStream(outgoing.body)) outgoing.body.cancel().catch(ignore)
  const { 'content-length': _length, 'content-encoding': _coding, etag: _etag, ...kept } = outgoing.headers
  return { ...outgoing, body, headers: { ...kept, ...added, 'cache-control': 'no-store' } }
}

const asPage = (outgoing: Outgoing, { method, target }: Exchange, findings: Crash | Miss): Outgoing =>
  withBody(outgoing, page(`${outgoing.status} · ${method} ${target}`, findings), {
    'content-type': 'text/html; charset=utf-8',
    // The app's own policy might forbid the page's styles.
    'content-security-policy': "default-src 'none'; style-src 'unsafe-inline'",
  })

/** A problem may have further members. A format of the app's own is left as its clients expect it. */
function inProblem(outgoing: Outgoing, findings: Crash | Miss): Outgoing {
  const { headers, body } = outgoing
  if (typeof body !== 'string' || essence(`${headers['content-type']}`) !== 'application/problem+json') return outgoing
  try {
    return withBody(outgoing, JSON.stringify({ ...JSON.parse(body), dev: findings }))
  } catch {
    return outgoing
  }
}

async function explain(exchange: Exchange, next: () => Promise<Outgoing>): Promise<Outgoing> {
  const outgoing = await next()
  const findings = findingsOf(exchange, outgoing.status)
  if (!findings) return outgoing
  return wantsPage(exchange) ? asPage(outgoing, exchange, findings) : inProblem(outgoing, findings)
}

const devModes = /* @__PURE__ */ extensionPoint<undefined>('devMode', {
  only: 'app',
  install: (_, app) => app.filter(explain),
  check: (routes) => console.log(`devMode() is on: every client is shown stacks and routes.\n${routeList(routes)}`),
})

/**
 * Prints the routes at the start, and explains each 500 and 404 to its client. It gives away stacks and routes, so
 * keep it out of production. List it first, to see the errors of other filters.
 * @example
 * createApp({ controllers, use: [process.env.NODE_ENV === 'development' ? devMode() : [], accessLog()] })
 */
export function devMode(...none: never[]): Extension {
  // `devMode(false)` must not pass for off.
  if (none.length) throw new UsageError('bad-option', 'devMode() takes no argument. Write: wanted ? devMode() : []')
  return devModes(undefined)
}
