import { type Address, parseAddress } from '../http/address.ts'
import { type Awaitable, andThen } from '../http/awaitable.ts'
import { isValidHost } from '../http/host.ts'
import { checkOptions, pathOptions } from '../http/options.ts'
import {
  type Exchange,
  type Extension,
  filter,
  type PathSelection,
  type Setting,
  setting,
  UsageError,
} from '../index.ts'
import { forwardedHops, xForwardedHops } from './forwarded.ts'
import { applyPrefix, readPrefix } from './forwarded-prefix.ts'

/** The second argument of `trustProxies`. */
export interface TrustProxiesOptions extends PathSelection {
  /** The headers that the proxies write. The other kind is ignored, as it comes from the client. Default `x-forwarded`. */
  headers?: 'x-forwarded' | 'forwarded'
  /** Takes the host from them too. Only for a proxy that sets it: many pass the client's value on. */
  host?: boolean
  /** Puts `X-Forwarded-Prefix` before the paths in redirects, links, cookies and the document. Only for a proxy that sets it. */
  prefix?: boolean
}

const namedRanges: Record<string, string[]> = {
  loopback: ['127.0.0.0/8', '::1/128'],
  private: ['10.0.0.0/8', '172.16.0.0/12', '192.168.0.0/16', 'fc00::/7'],
}

function parseRange(text: string): [Address, number] {
  const [, base, length] = /^([^/]+)(?:\/(\d+))?$/.exec(text) ?? []
  const address = parseAddress(base)
  const most = address?.kind() === 'ipv4' ? 32 : 128
  const bits = Number(length ?? most)
  if (address && bits <= most) return [address, bits]
  throw new UsageError(
    'bad-option',
    `trustProxies(${JSON.stringify(text)}): give addresses, ranges such as '10.0.0.0/8', 'loopback', 'private', or the number of proxies`,
  )
}

/** A test of the peer that is `distance` proxies away from the app. */
function proxyTest(
  proxies: number | string | readonly string[],
): (peer: Address | undefined, distance: number) => boolean {
  if (typeof proxies === 'number' && Number.isInteger(proxies) && proxies >= 0)
    return (_peer, distance) => distance < proxies
  const ranges = [proxies]
    .flat()
    .flatMap((each) => (Object.hasOwn(namedRanges, each) && namedRanges[each]) || `${each}`)
    .map(parseRange)
  return (peer) => ranges.some(([base, bits]) => peer?.kind() === base.kind() && peer.match(base, bits))
}

/**
 * Takes `clientAddress` and `origin` from what trusted proxies report. Put it first in `use`.
 * `proxies` is their addresses and ranges, `'loopback'`, `'private'`, or how many every request passes through.
 * @example
 * createApp({ controllers, use: [trustProxies(['10.0.0.0/8']), accessLog()] })
 */
export function trustProxies(
  proxies: Setting<number | string | readonly string[]>,
  options: TrustProxiesOptions = {},
): Extension {
  checkOptions('trustProxies()', options, 'headers', 'host', 'prefix', ...pathOptions)
  const { headers = 'x-forwarded', host: takesHost = false, prefix: takesPrefix = false, ...paths } = options
  if (headers !== 'x-forwarded' && headers !== 'forwarded') {
    throw new UsageError('bad-option', "trustProxies(proxies, { headers }) takes 'x-forwarded' or 'forwarded'")
  }
  if (takesPrefix !== false && (takesPrefix !== true || headers === 'forwarded')) {
    throw new UsageError(
      'bad-option',
      "trustProxies(proxies, { prefix: true }) reads X-Forwarded-Prefix: it takes no path, nor headers: 'forwarded'",
    )
  }
  const hopsOf = headers === 'forwarded' ? forwardedHops : xForwardedHops
  const trusted = setting(proxies, proxyTest)
  const believe = (exchange: Exchange, isProxy: ReturnType<typeof proxyTest>): void => {
    if (!isProxy(parseAddress(exchange.clientAddress), 0)) return
    let [scheme, host] = exchange.origin.split('://')
    let prefix = ''
    // Each proxy vouches for the peer before it. What lies beyond the first stranger is the client's own text.
    for (const [index, hop] of hopsOf(exchange).entries()) {
      const peer = parseAddress(hop.for)
      if (peer) exchange.clientAddress = peer.toString()
      if (hop.proto && /^https?$/i.test(hop.proto)) scheme = hop.proto
      if (takesHost && hop.host && isValidHost(hop.host)) host = hop.host
      if (takesPrefix) prefix = readPrefix(hop.prefix) + prefix
      if (!isProxy(peer, index + 1)) break
    }
    if (prefix) applyPrefix(exchange, prefix)
    const origin = `${scheme}://${host}`
    if (origin !== exchange.origin && URL.canParse(origin)) exchange.origin = new URL(origin).origin
  }
  const before = (exchange: Exchange): Awaitable<void> =>
    andThen(exchange.resolve(trusted), (isProxy) => believe(exchange, isProxy))
  return filter({ ...paths, needs: [trusted], before })
}
