import type { DataOf, Failure, Outcome, RequestOf } from '../client/index.ts'
import { readLinks } from './links.ts'

/**
 * Ends `paginate` before the last page.
 * @example
 * if (error instanceof PageError && error.failure?.status === 429) retryLater()
 */
export class PageError extends Error {
  override readonly name = 'PageError'
  /** The answer, where the server refused. There is none where a page came but its links cannot be followed. */
  readonly failure: Failure | undefined

  constructor(message: string, failure?: Failure) {
    super(message)
    this.failure = failure
  }
}

type Knowing = { readonly '~types': { given: unknown; GET: { paths: unknown; routes: Record<string, unknown> } } }
type RouteAt<Api extends Knowing, Path extends string> = Api['~types']['GET']['routes'][Path]
type ItemOf<Data> = Data extends readonly (infer Item)[] ? Item : unknown
type Cancellable<Sent> = Sent & { signal?: AbortSignal | undefined }
type Arguments<Sent> = Record<never, never> extends Sent ? [request?: Cancellable<Sent>] : [request: Cancellable<Sent>]

/** Turns a route that gives no list into a message. */
type Listing<Data> = unknown extends Data
  ? unknown
  : [Data] extends [readonly unknown[]]
    ? unknown
    : 'This route does not answer with a page'

/** The query of a `next` link, which must lead to the list that gave it. */
function queryOf(target: string, response: Response): Record<string, unknown> {
  // A `Response` that no network brought has no URL.
  const here = new URL(response.url || 'http://unknown.invalid')
  const next = URL.canParse(target, here.href) ? new URL(target, here) : undefined
  // A proxy may have taken a prefix off the path, and the server spells escapes in its own way.
  const isSamePath = (path: string): boolean => !response.url || unescape(here.pathname).endsWith(unescape(path))
  if (next?.origin !== here.origin || !isSamePath(next.pathname)) {
    throw new PageError(`The next link leads away from this list, to ${target}`)
  }
  const fields = Array.from(next.searchParams, ([name, value]) => {
    const values = next.searchParams.getAll(name)
    return [name, values.length > 1 ? values : value]
  })
  return Object.fromEntries(fields)
}

async function* itemsOf(get: (request: object) => Promise<Outcome<unknown>>, pattern: string): AsyncGenerator<unknown> {
  const followed = new Set<string>()
  let change = {}
  for (;;) {
    const outcome = await get(change)
    if (!outcome.ok) {
      const { status, problem } = outcome
      const reason = problem?.detail ?? problem?.title
      throw new PageError(`A page of ${pattern} failed with ${status}${reason ? `: ${reason}` : ''}`, outcome)
    }
    const { data, response } = outcome
    if (!Array.isArray(data)) throw new PageError(`${pattern} gave no list. Under an envelope, use withEnvelope()`)
    const links = readLinks(response.headers.get('link') ?? '')
    const next = links.get('next')
    // Every page links to the first, so a header that a browser hides is not taken for the end.
    if (data.length && next === undefined && !links.has('first')) {
      throw new PageError(`${pattern} gave no links. Answer with page(), and list Link in the exposedHeaders of cors()`)
    }
    if (next !== undefined && followed.has(next)) throw new PageError(`The pages of ${pattern} go round in a loop`)
    yield* data
    if (next === undefined) return
    followed.add(next)
    change = { query: queryOf(next, response) }
  }
}

/**
 * The items on all the pages of a route, through a typed client. A page is fetched when the loop reaches it, and one
 * that fails throws a `PageError`. Only the query of a `next` link is used, so no request goes anywhere else.
 * @example
 * for await (const user of paginate(api, '/users', { query: { sort: 'name' } })) console.log(user.name)
 */
export function paginate<Api extends Knowing, Path extends Api['~types']['GET']['paths'] & string>(
  client: Api,
  pattern: Path & NoInfer<Listing<DataOf<RouteAt<Api, Path>, undefined>>>,
  ...request: Arguments<RequestOf<RouteAt<Api, Path>, Api['~types']['given']>>
): AsyncGenerator<ItemOf<DataOf<RouteAt<Api, Path>, undefined>>, void>
export function paginate(client: object, pattern: string, request?: object): AsyncGenerator<unknown> {
  // The signature above has held the request to the route.
  const api = client as { get(pattern: string, request: object): Promise<Outcome<unknown>> }
  return itemsOf((change) => api.get(pattern, { ...request, ...change }), pattern)
}
