import { UsageError } from './usage-error.ts'

/** Origins such as `https://app.example`, or a test for them. */
export type Origins = string | readonly string[] | ((origin: string) => boolean)

/** In lower case, and without a default port or a trailing slash. */
const normalise = (origin: string): string =>
  origin
    .toLowerCase()
    .replace(/\/$/, '')
    .replace(/^(http:.*):80$|^(https:.*):443$/, '$1$2')

/** A test for the `Origin` header. `where` names the option in messages. */
export function originTest(origins: Origins, where: string): (origin: string) => boolean {
  // Only `true` counts: the promise of an async function would let every origin in.
  if (typeof origins === 'function') return (origin) => origins(origin) === true
  const listed = [origins].flat().map((origin) => {
    if (!/^[a-z][a-z\d+.-]*:\/\/[^\s/*?#@,]+\/?$/i.test(origin) || !URL.canParse(origin)) {
      throw new UsageError(
        'bad-option',
        `${where}: ${JSON.stringify(origin)} is not an origin. Give a scheme and a host, as in 'https://app.example', or a function to match many`,
      )
    }
    // A browser sends an international name in Punycode.
    return normalise(/^https?:/i.test(origin) ? new URL(origin).origin : origin)
  })
  return (origin) => listed.includes(normalise(origin))
}

/** Whether a request with this `Origin` header comes from one of the app's own pages. */
export function isSameOrigin(
  origin: string,
  exchange: { readonly origin: string; header(name: string): string | undefined },
): boolean {
  // The browser knows best, and no page can set this header.
  const site = exchange.header('sec-fetch-site')
  if (site) return site === 'same-origin'
  const given = normalise(origin)
  // Behind a proxy that ends TLS, the app's own https pages reach it over http. The reverse is never the case.
  return given === normalise(exchange.origin) || given === normalise(exchange.origin.replace(/^http:/, 'https:'))
}
