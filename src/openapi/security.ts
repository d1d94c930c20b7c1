import { type Doc, doc, type Resolver, type Route, UsageError } from '../index.ts'
import { freeName } from './components.ts'
import type { Endpoint } from './endpoints.ts'
import { identify } from './parameters.ts'
import type { OpenApiOptions, Operation, Parameter } from './types.ts'

type Schemes = NonNullable<OpenApiOptions['securitySchemes']>

/** Scopes by scheme. A caller needs all of them. */
type Way = Record<string, string[]>

/** Stands for an `Authorization` header that a route reads without naming a scheme. */
const AUTHORIZATION = 'Authorization'

function join(first: Way, second: Way): Way {
  const names = Object.keys({ ...first, ...second })
  return Object.fromEntries(names.map((name) => [name, [...new Set([first[name] ?? [], second[name] ?? []].flat())]]))
}

const includes = (way: Way, other: Way): boolean =>
  Object.entries(other).every(([name, scopes]) => way[name] && scopes.every((scope) => way[name]?.includes(scope)))

const isOpen = (way: Way): boolean => !Object.keys(way).length

/** Leaves out repeats, and a way that asks more than another. The way that asks nothing displaces no login. */
const simplify = (ways: readonly Way[]): Way[] =>
  ways.filter(
    (way, index) =>
      !ways.some((other, at) => includes(way, other) && (includes(other, way) ? at < index : !isOpen(other))),
  )

/** The ways to meet each of several choices at once. */
const allOf = (choices: readonly Way[][]): Way[] =>
  choices.reduce((ways, choice) => simplify(ways.flatMap((way) => choice.map((other) => join(way, other)))), [{}])

/** The security schemes of one document, and what each operation asks of them. */
export class Security {
  readonly #given: Schemes
  readonly #found = new Map<string, Schemes[string]>()
  readonly #names = new Map<string, string>()
  readonly #ways: Map<Route, Way[]>

  /** Logins are read ahead, so that `doc({ security })` can name a scheme which a later route defines. */
  constructor(endpoints: readonly Endpoint[], given: Schemes = {}) {
    this.#given = given
    this.#ways = new Map(endpoints.map(({ route }) => [route, this.#waysOfRoute(route)]))
  }

  /** For `components`. A definition in the options replaces the one of that name from a login. */
  schemes(): Schemes | undefined {
    const all = { ...Object.fromEntries(this.#found), ...this.#given }
    return Object.keys(all).length ? all : undefined
  }

  /** An operation's requirements, and those of its parameters that carry no credential. */
  describe(endpoint: Endpoint, parameters: readonly Parameter[]): Pick<Operation, 'security' | 'parameters'> {
    const security = this.#requirements(endpoint, parameters)
    const keys = (endpoint.doc.security ? [] : (security ?? []).flatMap(Object.keys))
      .flatMap((name) => this.#found.get(name) ?? [])
      .flatMap((scheme) => (scheme.type === 'apiKey' ? identify({ in: `${scheme.in}`, name: `${scheme.name}` }) : []))
    // OpenAPI ignores these three as parameters.
    const hidden = ['header accept', 'header content-type', 'header authorization', ...keys]
    return { security, parameters: parameters.filter((each) => !hidden.includes(identify(each))) }
  }

  #requirements({ route, doc: { security } }: Endpoint, parameters: readonly Parameter[]): Way[] | undefined {
    const unknown = security?.find((name) => !Object.hasOwn(this.schemes() ?? {}, name))
    if (unknown !== undefined) {
      throw new UsageError(
        'bad-option',
        `${route.method} ${route.path}: doc({ security }) names "${unknown}". Add it to the securitySchemes of openApi() or openApiDocument()`,
      )
    }
    if (security) return security.map((name) => ({ [name]: [] }))
    const ways = this.#ways.get(route)
    if (!ways?.every(isOpen)) return ways
    const header = parameters.find((parameter) => identify(parameter) === 'header authorization')
    if (!header) return undefined
    const name = this.#define(AUTHORIZATION, { type: 'apiKey', in: 'header', name: AUTHORIZATION })
    return [{ [name]: [] }, ...(header.required ? [] : [{}])]
  }

  #waysOfRoute(route: Route): Way[] {
    const declared = route.extensions(doc).toReversed()
    return allOf([
      ...declared.flatMap(({ logins }) => (logins ? [this.#waysOf(logins)] : [])),
      ...route.resolvers.map((each) => this.#waysOfResolver(each)),
    ])
  }

  #waysOfResolver({ metadata: { doc: own, needs = [] } }: Resolver): Way[] {
    return own?.logins ? this.#waysOf(own.logins) : allOf(needs.map((each) => this.#waysOfResolver(each)))
  }

  #waysOf(logins: NonNullable<Doc['logins']>): Way[] {
    if (!logins.length) return [{}]
    return logins.flatMap(({ schemes = {}, of, scopes = [] }) => {
      const own = Object.fromEntries(Object.entries(schemes).map(([name, scheme]) => [this.#define(name, scheme), []]))
      return allOf([[own], of ? this.#waysOfResolver(of) : [{}]]).map((way) =>
        join(way, Object.fromEntries(Object.keys(way).map((name) => [name, [...scopes]]))),
      )
    })
  }

  /** The name that a scheme has in the document. */
  #define(wanted: string, scheme: Schemes[string]): string {
    const key = `${wanted} ${JSON.stringify(scheme)}`
    const name = this.#names.get(key) ?? freeName(wanted.replace(/[^\w.-]/g, '_'), (each) => this.#found.has(each))
    this.#names.set(key, name)
    this.#found.set(name, scheme)
    return name
  }
}
