import { type Exchange, forwardedPrefix, type Outgoing } from '../index.ts'

/** Plain segments only: anything else could leave the site, or break out of a cookie or a link. */
const isPrefix = (text: string): boolean => /^(\/(?!(\.|%2e){1,2}(\/|$))([\w.~@:+-]|%[\da-f]{2})+)+$/i.test(text)

/** A reported prefix without its trailing slash, or `''` if it is not one. */
export function readPrefix(reported = ''): string {
  const prefix = reported.replace(/\/$/, '')
  return isPrefix(prefix) ? prefix : ''
}

function prefixHeaders({ headers }: Outgoing, prefix: string): void {
  const rewrite = (name: string, change: (line: string) => string): void => {
    const value = headers[name]
    if (value) headers[name] = typeof value === 'string' ? change(value) : value.map(change)
  }
  for (const name of ['location', 'content-location']) rewrite(name, (to) => to.replace(/^(?=\/(?!\/))/, prefix))
  rewrite('link', (links) => links.replace(/(?<=(?:^|,)\s*<)(?=\/(?!\/))/g, prefix))
  // A browser drops a `__Host-` cookie with any path but `/`. A cookie for `/shop/` would not be sent to `/shop`.
  rewrite('set-cookie', (line) =>
    /^__host-/i.test(line) ? line : line.replace(/(;\s*path=)(?:\/(?=;|$)|(?=\/))/i, `$1${prefix}`),
  )
}

/** Has the paths in the response's headers name what the client sees, below the prefix that a proxy strips. */
export function applyPrefix(exchange: Exchange, prefix: string): void {
  exchange.set(forwardedPrefix, prefix)
  exchange.beforeSend((outgoing) => prefixHeaders(outgoing, prefix))
}
