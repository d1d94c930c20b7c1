import { mergeHeaders } from '../http/headers.ts'
import {
  attribute,
  type Candidate,
  type Exchange,
  type HttpError,
  problem,
  type Route,
  type Selector,
} from '../index.ts'
import { accepts, keyOf, supportedBy } from './catalogue.ts'
import { announce, type Notice } from './deprecation.ts'
import { compareKeys, parseVersion, type VersionNumber } from './numbers.ts'
import { type Settings, versioned } from './settings.ts'

/** What is known of one request, through all its forwards. */
interface Progress {
  /** The exchange that came from the client. Any other is a forward's. */
  arrival?: Exchange
  /** The version has had a say in the choice of a route. */
  consulted?: boolean
  notice?: Notice | undefined
}

const progress = /* @__PURE__ */ attribute<Progress>('apiVersions')

export function progressOf(exchange: Exchange, { carrier }: Settings): Progress {
  const known = exchange.get(progress)
  if (known) return known
  const made: Progress = {}
  exchange.set(progress, made)
  exchange.beforeSend(({ headers }) => {
    if (carrier.varies && (made.consulted || !exchange.route)) mergeHeaders(headers, { vary: carrier.varies })
    if (made.notice) announce(headers, made.notice)
  })
  return made
}

/** The version that a request asks for: `undefined` if none, and `null` if the app does not have it. */
function requested(
  exchange: Exchange,
  variables: Pick<Candidate, 'param'>,
  settings: Settings,
): VersionNumber | undefined | null {
  const text = settings.carrier.read(exchange, variables)
  if (!text) return settings.fallback
  const key = parseVersion(text)?.key
  return supportedBy(exchange.routes, settings).find((each) => each.key === key) ?? null
}

/**
 * Ranks routes as if each version were a baseline, so that a fixed one also ends the baselines below it. It refuses
 * nothing: the route that wins may be outside the versioned API.
 */
export const selector: Selector = {
  choose(candidates, exchange) {
    const ranked = candidates.flatMap((candidate) => {
      const own = keyOf(candidate.route)
      const [settings] = candidate.route.extensions(versioned)
      if (settings) progressOf(exchange, settings).consulted = true
      const asked = settings && requested(exchange, candidate, settings)
      if (asked && own > asked.key) return []
      return { candidate, own, isPlain: !own && !asked && !!settings }
    })
    // Without a version, a route that declares none comes first.
    ranked.sort((a, b) => Number(b.isPlain) - Number(a.isPlain) || compareKeys(b.own, a.own))
    return ranked.map(({ candidate }) => candidate)
  },
}

const isPreflight = (exchange: Exchange): boolean =>
  exchange.method === 'OPTIONS' && exchange.header('access-control-request-method') !== undefined

/** Why the chosen route may not answer a request, if there is a reason. */
export function refusalOf(exchange: Exchange, settings: Settings): HttpError | undefined {
  // A step only runs once its route has been chosen.
  const route = exchange.route as Route
  const state = progressOf(exchange, settings)
  const asked = requested(exchange, exchange, settings)
  if (asked) {
    state.notice = settings.deprecated.find(({ key }) => key === asked.key)?.notice
    if (accepts(route, asked.key)) return undefined
    return problem(400, `${exchange.method} ${exchange.path} is not part of API version ${asked.name}.`)
  }
  // An error page must be reachable by the very request that was refused.
  if (state.arrival !== exchange && !keyOf(route)) return undefined
  if (asked === undefined && (!settings.required || isPreflight(exchange))) return undefined
  const names = supportedBy(exchange.routes, settings).map(({ name }) => name)
  const fault = asked === null ? 'The API version is not supported.' : 'An API version is required.'
  return problem(400, `${fault} Send one of ${names.join(', ')} in ${settings.carrier.label}.`)
}
