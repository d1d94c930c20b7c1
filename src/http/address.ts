import ipaddr from 'ipaddr.js'

export type Address = ipaddr.IPv4 | ipaddr.IPv6

/** Reads an address, with any port or zone. The library alone would also take `1` and `0x7f.1` for one. */
export function parseAddress(text = ''): Address | undefined {
  const bare = text.replace(/^\[(.*)\](?::[\w.-]+)?$|^([\d.]+):[\w.-]+$/, '$1$2').replace(/%.*/, '')
  return ipaddr.IPv4.isValidFourPartDecimal(bare) || ipaddr.IPv6.isValid(bare) ? ipaddr.process(bare) : undefined
}
