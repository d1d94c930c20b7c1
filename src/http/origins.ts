import { atOnce } from './at-once.ts'
import { UsageError } from './usage-error.ts'

/** Origins such as `https://app.example`, or a test for them. */
export type Origins = string | readonly string[] | ((origin: string) => boolean)

/** In lower case, and without a default port or a trailing slash. */
function normalise(origin: string): string {
  const bare = (origin.endsWith('/') ? origin.slice(0, -1) : origin).toLowerCase()
  const port = bare.startsWith('https:') ? ':443' : bare.startsWith('http:') ? ':80' : undefined
  return port && bare.endsWith(port) ? bare.slice(0, -port.length) : bare
}

/** Judges an `Origin` header. A slip in the app's own function is reported to `exchange`. */
type OriginTest = (origin: string, exchange?: { report(error: unknown): void }) => boolean

/** Only `true` counts: the promise of an async function would let every origin in. */
function askingTest(allows: (origin: string) => boolean, where: string): OriginTest {
  return (origin, exchange) => {
    const verdict = allows(origin)
    try {
      return atOnce(verdict, `The function in ${where}`) === true
    } catch (error) {
      exchange?.report(error)
      return false
    }
  }
}

/** A test for the `Origin` header. `where` names the option in messages. */
export function originTest(origins: Origins, where: string): OriginTest {
  if (typeof origins === 'function') return askingTest(origins, where)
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
  return (origin) => listed.includes(origin) || listed.includes(normalise(origin))
}

// Behind a proxy that ends TLS, the app's own https pages reach it over http. The reverse is never the case.
const areSame = (given: string, own: string): boolean =>
  given === normalise(own) || given === normalise(own.replace(/^http:/, 'https:'))

let last = { origin: '', own: '', same: false }

/** Whether a request with this `Origin` header comes from one of the app's own pages. */
export function isSameOrigin(
  origin: string,
  exchange: { readonly origin: string; header(name: string): string | undefined },
): boolean {
  // The browser knows best, and no page can set this header.
  const site = exchange.header('sec-fetch-site')
  if (site) return site === 'same-origin'
  const own = exchange.origin
  // Most requests repeat the last pair. Remembering it saves about 1 µs each on Node 24.
  if (origin !== last.origin || own !== last.own) last = { origin, own, same: areSame(normalise(origin), own) }
  return last.same
}
