import { isRead } from '../http/conditional.ts'
import { type Exchange, UsageError } from '../index.ts'

type Places = {
  /** The name of a request header. */
  header: string
  /** The name of a query field. */
  query: string
  /** The name of a path variable, such as `'version'` for `/api/:version/orders`. */
  path: string
  /** The name of a parameter of `Accept` or `Content-Type`, such as `'version'` for `application/json;version=2`. */
  mediaType: string
}

/** Where a request carries its version: one of `header`, `query`, `path` and `mediaType`. */
export type VersionPlace = {
  [Kind in keyof Places]: Pick<Places, Kind> & { [Other in Exclude<keyof Places, Kind>]?: undefined }
}[keyof Places]

/** Reads versions from one place. */
export interface Carrier {
  readonly place: VersionPlace
  /** Completes "Send one in …". */
  readonly label: string
  /** The request header that answers depend on. */
  readonly varies?: string
  /** `variables` is the route's match, which the exchange does not have until a route is chosen. */
  read(exchange: Exchange, variables: Pick<Exchange, 'param'>): string | undefined
}

/** A quoted string may hold a comma, a semicolon or an escaped quote. One that is left open takes the rest. */
const mediaTypes = /(?:"(?:\\.|[^"\\])*"?|[^",])+/g
const parameters = /;\s*([^\s;=]+)=(?:"((?:\\.|[^"\\])*)"|([^\s;]*))/g

function valueIn(type: string, name: string): string | undefined {
  const [, , quoted, plain] = [...type.matchAll(parameters)].find(([, key]) => key?.toLowerCase() === name) ?? []
  return quoted?.replace(/\\(.)/g, '$1') ?? plain
}

const qualityOf = (type: string): number => Number(/^\d*\.?\d+/.exec(valueIn(type, 'q') ?? '')?.[0] ?? 1)

/** Of the types that have the parameter, the one that the client prefers counts. */
function parameterOf(header: string | undefined, name: string): string | undefined {
  const offers = Array.from(header?.match(mediaTypes) ?? [], (type) => ({
    value: valueIn(type, name.toLowerCase()),
    quality: qualityOf(type),
  }))
  const accepted = offers.filter(({ value, quality }) => value !== undefined && quality > 0)
  return accepted.sort((a, b) => b.quality - a.quality)[0]?.value
}

const carriers: Record<keyof Places, (name: string) => Carrier> = {
  header: (header) => ({
    place: { header },
    label: `the header ${header}`,
    varies: header,
    read: (exchange) => exchange.header(header),
  }),
  query: (query) => ({
    place: { query },
    label: `the query field ${query}`,
    read: (exchange) => exchange.query.get(query) ?? undefined,
  }),
  path: (path) => ({ place: { path }, label: 'the path', read: (_, variables) => variables.param(path) }),
  mediaType: (mediaType) => ({
    place: { mediaType },
    label: `Accept, as in application/json;${mediaType}=1`,
    varies: 'Accept',
    // Only an answer that no cache keeps may depend on a header that `Vary` does not name.
    read: (exchange) =>
      parameterOf(exchange.header('accept'), mediaType) ??
      (isRead(exchange.method) ? undefined : parameterOf(exchange.header('content-type'), mediaType)),
  }),
}

export const placeKinds = ['header', 'query', 'path', 'mediaType'] as const

/** The one place that some options name. `owner` is for messages. */
export function placeIn(owner: string, place: VersionPlace): [kind: keyof Places, name: string] {
  const [kind, another] = placeKinds.filter((each) => place?.[each] !== undefined)
  if (!kind || another) {
    const advice = `takes one of ${placeKinds.join(', ')}, as in { header: 'API-Version' }`
    throw new UsageError('bad-option', `${owner} ${advice}`)
  }
  const name = place[kind]
  const form = kind === 'path' ? /^[A-Za-z_]\w*$/ : /^[\w.$-]+$/
  if (typeof name === 'string' && form.test(name)) return [kind, name]
  const wanted = kind === 'path' ? "the name of a path variable, such as 'version' for /api/:version" : 'a name'
  throw new UsageError('bad-option', `${owner} takes for ${kind} ${wanted}, not ${JSON.stringify(name)}`)
}

export function carrierOf(place: VersionPlace): Carrier {
  const [kind, name] = placeIn('apiVersions()', place)
  return carriers[kind](name)
}
