import { Ajv2020, type ValidateFunction } from 'ajv/dist/2020.js'
import { covers, essence, specificity } from '../../http/media-type.ts'
import { type App, doc, type Route, routeTable } from '../../index.ts'
import { type OpenApiDocument, type OpenApiOptions, openApiDocument } from '../../openapi/index.ts'
import { templatesOf } from '../../openapi/templates.ts'
import type { TestClient } from '../client.ts'
import type { Visit } from './visitor.ts'

type Responses = OpenApiDocument['paths'][string][string]['responses']

/** The document that the app serves, or else one made from its routes. */
export async function documentOf(
  app: App,
  client: TestClient,
  options: OpenApiOptions | undefined,
  version: string | undefined,
): Promise<OpenApiDocument> {
  const routes = routeTable(app)
  const served = routes.find(({ handler, path }) => handler === 'openApiJson' && !path.includes(':'))
  const answer = served && !options ? await client.get(served.path, { query: { version } }) : undefined
  if (answer?.body?.openapi) return answer.body
  // Answers do not depend on the schemes, so the user need not repeat them here.
  const names = routes.flatMap((route) => route.extensions(doc).flatMap(({ security = [] }) => security))
  const schemes = Object.fromEntries(names.map((name) => [name, { type: 'http', scheme: 'bearer' }]))
  return openApiDocument(app, { ...options, version, securitySchemes: { ...schemes, ...options?.securitySchemes } })
}

/** A document's pattern has lost its flags, and some patterns are only valid with `u` or without it. */
const regExp = Object.assign(
  (source: string): RegExp => {
    try {
      return new RegExp(source, 'u')
    } catch {
      return new RegExp(source)
    }
  },
  { code: 'RegExp' },
)

/** Compares answers with what an OpenAPI document says of them. */
export class Contract {
  readonly #paths: Map<string, OpenApiDocument['paths'][string]>
  readonly #components: OpenApiDocument['components']
  readonly #validators = new Map<string, ValidateFunction>()
  // In JSON Schema 2020-12 a format is only a note. zod writes a pattern beside those that have one.
  readonly #ajv = new Ajv2020({
    strict: false,
    validateSchema: false,
    validateFormats: false,
    meta: false,
    multipleOfPrecision: 6,
    ownProperties: true,
    code: { regExp, optimize: false },
  }).removeKeyword('id')

  constructor({ paths, components }: OpenApiDocument) {
    this.#paths = new Map(Object.entries(paths).map(([path, item]) => [path.replace(/\{[^}]*\}/g, '{}'), item]))
    this.#components = components
  }

  /** The responses of each operation that stands for a route. A hidden route has none. */
  #responses(route: Route, method: string): Responses[] {
    if (route.extensions(doc).find(({ hidden }) => hidden !== undefined)?.hidden) return []
    return templatesOf(route.path).flatMap<Responses>(
      ({ shape }) => this.#paths.get(shape)?.[method.toLowerCase()]?.responses ?? [],
    )
  }

  /** Whether the document names a status itself, and not only its range. */
  lists(route: Route, method: string, status: number): boolean {
    return this.#responses(route, method).some((responses) => status in responses)
  }

  /** How an answer departs from the document, if it does. */
  departure(route: Route, method: string, visit: Visit): string | undefined {
    const found = this.#responses(route, method).map((responses) => this.#compare(responses, method, visit))
    return found.every(Boolean) ? found[0] : undefined
  }

  #compare(responses: Responses, method: string, { response, text, ending }: Visit): string | undefined {
    if (!response) return undefined
    const { status, headers } = response
    const described = responses[status] ?? responses[`${Math.floor(status / 100)}XX`] ?? responses.default
    if (!described) {
      return `the document has no ${status}, only ${Object.keys(responses).join(', ')}. Declare it with status(${status}) or doc({ responses })`
    }
    const { content } = described
    // The body of a redirect is a courtesy that no client reads.
    if (method === 'HEAD' || (status >= 300 && status < 400)) return undefined
    if (!content) return text ? `the document's ${status} has no body` : undefined
    const type = essence(headers.get('content-type') ?? '')
    const ranges = Object.keys(content).sort((a, b) => specificity(b) - specificity(a))
    const range = ranges.find((each) => each === '*/*' || covers(essence(each), type))
    if (!range) return `the document's ${status} is ${ranges.join(' or ')}, not ${type || 'empty'}`
    const schema = content[range]?.schema
    if (headers.has('content-encoding')) return undefined
    // The document describes lines as a list. The last may have been cut short.
    if (type === 'application/x-ndjson' && schema?.type === 'array' && schema.items) {
      return this.#misfit({ items: schema.items }, `[${text.split('\n').slice(0, -1).filter(Boolean)}]`)
    }
    return ending === 'whole' && /[/+]json$/.test(type) ? this.#misfit(schema, text) : undefined
  }

  #misfit(schema: object | undefined, text: string): string | undefined {
    let value: unknown
    try {
      value = JSON.parse(text)
    } catch {
      return 'the body is not JSON'
    }
    const key = JSON.stringify(schema ?? {})
    const validate = this.#validators.get(key) ?? this.#ajv.compile({ ...schema, components: this.#components })
    this.#validators.set(key, validate)
    return validate(value) ? undefined : this.#ajv.errorsText(validate.errors, { dataVar: 'body' })
  }
}
