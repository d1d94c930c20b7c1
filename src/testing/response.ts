import { AssertionError } from 'node:assert'
import { inspect, isDeepStrictEqual } from 'node:util'
import type { Route } from '../contracts/exchange.ts'
import type { Observed } from './probe.ts'
import type { Sent } from './transports.ts'

const decode = (bytes: Uint8Array): string => new TextDecoder().decode(bytes)
const show = (value: unknown): string => inspect(value, { depth: 8, breakLength: 100 })

function parse(text: string, type: string | null): unknown {
  if (!text) return type ? '' : undefined
  try {
    return /^[^;]*[/+]json\s*(;|$)/i.test(type ?? '') ? JSON.parse(text) : text
  } catch {
    return text
  }
}

/** A request or a response as on the wire, each line after a sign. */
function transcript(sign: string, start: string, headers: Iterable<[string, string]>, body: string): string {
  const shown = body.length > 2000 ? `${body.slice(0, 2000)}… (${body.length} characters)` : body
  return [start, ...Array.from(headers, ([name, value]) => `${name}: ${value}`), ...(shown && ['', shown])]
    .join('\n')
    .replace(/^/gm, `${sign} `)
}

/** A response that has been read whole, with what happened inside the app. */
export class TestResponse implements Observed {
  readonly status: number
  readonly headers: Headers
  readonly bytes: Uint8Array
  readonly text: string
  /** Parsed if it is JSON, else the text; `undefined` if there is none. */
  // biome-ignore lint/suspicious/noExplicitAny: a test reads into the body without a cast, as with JSON.parse
  readonly body: any
  /** The path and query that answered, after any redirects. */
  readonly path: string
  /** The redirects that were followed to get here. */
  readonly redirects: readonly TestResponse[]
  readonly route: Route | undefined
  readonly view: Observed['view']
  readonly error: unknown
  readonly #request: Sent

  /** @internal */
  constructor(request: Sent, response: Response, bytes: Uint8Array, seen: Observed, redirects: TestResponse[]) {
    this.#request = request
    this.status = response.status
    this.headers = response.headers
    this.bytes = bytes
    this.text = decode(bytes)
    this.body = parse(this.text, response.headers.get('content-type'))
    this.path = request.url.pathname + request.url.search
    this.redirects = redirects
    this.route = seen.route
    this.view = seen.view
    this.error = seen.error
  }

  /** Checks the status and, if given, the body: a RegExp against its text, anything else by deep equality. */
  expect(status: number, ...body: [body?: unknown]): this {
    this.#check('status', this.status, status, this.expect)
    if (body.length) this.#check('body', body[0] instanceof RegExp ? this.text : this.body, body[0], this.expect)
    return this
  }

  /** Checks a header. `null` means that it is absent. */
  expectHeader(name: string, value: string | RegExp | null): this {
    return this.#check(`header ${name}`, this.headers.get(name), value, this.expectHeader)
  }

  /** Checks the view's name and, if given, its model. */
  expectView(name: string | undefined, model?: object): this {
    this.#check('view', this.view ? this.view.name : null, name, this.expectView)
    return model ? this.#check('model', this.view?.model, model, this.expectView) : this
  }

  #check(what: string, actual: unknown, expected: unknown, stackStartFn: (...args: never[]) => unknown): this {
    const fits =
      expected instanceof RegExp
        ? typeof actual === 'string' && actual.search(expected) >= 0
        : isDeepStrictEqual(actual, expected)
    if (fits) return this
    const message = `Expected ${what} ${show(expected)}, got ${show(actual)}\n\n${this}\n`
    throw new AssertionError({ message, actual, expected, stackStartFn })
  }

  /** The request, the response and the route, as a failed expectation prints them. */
  toString(): string {
    const { method, headers, body } = this.#request
    const { route, view, error } = this
    return [
      ...this.redirects.map((each) => `${each.#request.method} ${each.path} redirected with ${each.status}`),
      transcript(
        '>',
        `${method} ${this.path}`,
        Object.entries(headers),
        body instanceof Uint8Array ? decode(body) : '',
      ),
      transcript('<', `${this.status}`, this.headers, this.text),
      `Route: ${route ? `${route.method} ${route.path} (${route.chain.join(' → ')})` : 'none matched'}`,
      ...(view ? [`View: ${view.name} ${show(view.model)}`] : []),
      ...(error === undefined ? [] : [`Thrown: ${this.status < 500 && error instanceof Error ? error : show(error)}`]),
    ].join('\n')
  }
}

/** A response on its way. Its expectations chain, and are checked when it arrives. */
export interface PendingResponse extends Promise<TestResponse> {
  expect(status: number, ...body: [body?: unknown]): PendingResponse
  expectHeader(name: string, value: string | RegExp | null): PendingResponse
  expectView(name: string | undefined, model?: object): PendingResponse
}

export function pending(response: Promise<TestResponse>): PendingResponse {
  const later = (check: (arrived: TestResponse) => TestResponse): PendingResponse => {
    // By the time the check fails, the test's own line is no longer on the stack.
    const site: { stack?: string } = {}
    Error.captureStackTrace(site, later)
    return pending(
      response.then((arrived) => {
        try {
          return check(arrived)
        } catch (error) {
          const frames = site.stack?.split('\n').slice(2).join('\n')
          throw Object.assign(error as Error, { stack: `${error}\n${frames}` })
        }
      }),
    )
  }
  return Object.assign(response, {
    expect: (status, ...body) => later((arrived) => arrived.expect(status, ...body)),
    expectHeader: (name, value) => later((arrived) => arrived.expectHeader(name, value)),
    expectView: (name, model) => later((arrived) => arrived.expectView(name, model)),
  } satisfies Omit<PendingResponse, keyof Promise<unknown>>)
}
