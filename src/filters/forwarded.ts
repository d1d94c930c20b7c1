import type { Exchange } from '../index.ts'

/** What one proxy says of the request that it received. Nothing in it has been checked. */
export interface Hop {
  for: string | undefined
  proto: string | undefined
  host: string | undefined
  prefix?: string | undefined
}

// Quotes do not protect a comma here: one that a client left open would swallow what the proxies appended.
const nearestFirst = (header: string | undefined): string[] =>
  header
    ?.split(',')
    .map((item) => item.trim())
    .reverse() ?? []

/** The hops in `Forwarded` (RFC 7239), nearest first. */
export const forwardedHops = (exchange: Exchange): Hop[] =>
  nearestFirst(exchange.header('forwarded')).map((element) => {
    const pairs = element.split(';').map((pair) => pair.trim())
    const read = (name: string): string | undefined =>
      pairs
        .find((pair) => pair.toLowerCase().startsWith(`${name}=`))
        ?.slice(name.length + 1)
        .replace(/^"(.*)"$/, '$1')
    return { for: read('for'), proto: read('proto'), host: read('host') }
  })

/** The hops in `X-Forwarded-For`, `-Proto`, `-Host` and `-Prefix`, nearest first. */
export function xForwardedHops(exchange: Exchange): Hop[] {
  const addresses = nearestFirst(exchange.header('x-forwarded-for'))
  const protos = nearestFirst(exchange.header('x-forwarded-proto'))
  const hosts = nearestFirst(exchange.header('x-forwarded-host'))
  const prefixes = nearestFirst(exchange.header('x-forwarded-prefix'))
  // A proxy may send the scheme and no address.
  return Array.from({ length: addresses.length || 1 }, (_, index) => ({
    for: addresses[index],
    proto: protos[index],
    host: hosts[index],
    prefix: prefixes[index],
  }))
}
