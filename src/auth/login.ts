import { checkOptions } from '../http/options.ts'
import { type Doc, derive, type Exchange, type Metadata, type Resolver, UsageError } from '../index.ts'

/** What makes a resolver a login. */
export interface Marks {
  /** Its name in the route table. One that lets guests in has none. */
  rule: string | undefined
  /** Whether the request has credentials for it, good or bad. */
  isTried(exchange: Exchange): boolean
}

/** An OpenAPI Security Scheme Object. */
type Scheme = { type: string; [member: string]: unknown }

const marksOf = ({ metadata }: Resolver): Marks | undefined => (metadata as { login?: Marks }).login

export const isResolver = (given: unknown): given is Resolver => typeof Object(given).read === 'function'

/** Marks a resolver as a login, with what the document is to say of it. */
export function asLogin<R extends Resolver>(inner: R, marks: Marks, logins: Doc['logins']): R {
  const doc: Doc = { ...(logins && { logins }), responses: { 401: 'The credentials are missing or not valid' } }
  const metadata: Metadata & { login: Marks } = {
    ...inner.metadata,
    name: marks.rule ?? 'optional login',
    doc,
    login: marks,
  }
  return { ...inner, metadata }
}

/** The logins that a resolver cannot pass without. Only one with a function, as `derive` makes, surely reads its needs. */
export function rulesOf(resolver: Resolver): string[] {
  const marks = marksOf(resolver)
  if (marks) return marks.rule ? [marks.rule] : []
  return 'run' in resolver ? (resolver.metadata.needs ?? []).flatMap(rulesOf) : []
}

/** The outermost logins in a resolver, required or not. */
export function loginsIn(resolver: Resolver): Marks[] {
  const marks = marksOf(resolver)
  return marks ? [marks] : (resolver.metadata.needs ?? []).flatMap(loginsIn)
}

export function checkLogin(owner: string, given: Resolver): void {
  if (isResolver(given) && rulesOf(given).length) return
  throw new UsageError(
    'bad-part',
    `${owner} takes a login, such as jwt({ ... }) or a derive() of one. Declare one of your own with login(resolver)`,
  )
}

/** Whether the request has any header, cookie or query value that a resolver binds. */
function bindsAnything(resolver: Resolver, exchange: Exchange): boolean {
  const marks = marksOf(resolver)
  if (marks) return marks.isTried(exchange)
  const { in: source, name, needs = [] } = resolver.metadata
  if (source === 'header') return exchange.header(name ?? '') !== undefined
  if (source === 'query') return name ? exchange.query.has(name) : !!exchange.search
  if (source === 'cookie') return (exchange.header('cookie') ?? '').split(/; */).some((it) => it.startsWith(`${name}=`))
  return needs.some((need) => bindsAnything(need, exchange))
}

/**
 * Declares a resolver of your own to be a login: it refuses whoever it does not know. `securityScheme` is its OpenAPI
 * Security Scheme Object, and `name` is for the document and the route table.
 * @example
 * const currentUser = login(derive(account, (user) => user ?? redirect('/login')), { name: 'session' })
 */
export function login<R extends Resolver>(own: R, options: { name?: string; securityScheme?: Scheme } = {}): R {
  if (!isResolver(own)) throw new UsageError('bad-part', 'login() takes a resolver, as in login(derive(...))')
  checkOptions('login()', options, 'name', 'securityScheme')
  const { name = 'login', securityScheme } = options
  // It goes through the original, so that the two share one value in a request.
  const { metadata, read } = derive(own as Resolver, (value) => value)
  const marks: Marks = { rule: name, isTried: (exchange) => bindsAnything(own, exchange) }
  return asLogin({ ...own, metadata, read }, marks, securityScheme && [{ schemes: { [name]: securityScheme } }])
}
