import type { Exchange, Outgoing } from '../contracts/exchange.ts'
import { type Extension, type ExtensionPoint, extensionPoint, pointWith } from '../contracts/extension.ts'
import { type EffectHandler, type ReturnHandler, unclaimed } from '../contracts/rendering.ts'
import {
  type Answer,
  brand,
  type Carry,
  isAnswer,
  type Render,
  type Result,
  type ResultOptions,
  renderer,
  unlessAnswer,
} from '../contracts/result.ts'
import { type Awaitable, andThen, fold } from '../http/awaitable.ts'
import { failedPrecondition, isRead, preconditionFailed } from '../http/conditional.ts'
import { type Cookie, formatCookie } from '../http/cookies.ts'
import { mergeHeaders } from '../http/headers.ts'
import { checkOutgoing } from './outgoing.ts'

const effectHandlers: ExtensionPoint<EffectHandler> = /* @__PURE__ */ extensionPoint('effectHandler')

const claim = (value: unknown, exchange: Exchange): ReturnHandler | undefined =>
  exchange.extensions(returnHandlers).find((each) => each.supports(value))

const returnHandlers: ExtensionPoint<ReturnHandler> = /* @__PURE__ */ pointWith('returnHandler', { claim })

function applyEffects(result: Result, exchange: Exchange): Awaitable<unknown> {
  // All are claimed before any runs, so that a missing add-on leaves nothing half done.
  const claimed = (result.effects ?? []).map(({ kind, data }) => {
    const handler = exchange.extensions(effectHandlers).find((each) => each.kind === kind)
    if (!handler) throw unclaimed('effect', kind)
    return () => handler.apply(data, exchange, result)
  })
  return fold(claimed, undefined as unknown, (_, apply) => andThen(apply(), unlessAnswer))
}

function applyValidators(outgoing: Outgoing, exchange: Exchange): Outgoing {
  const { etag, 'last-modified': lastModified } = outgoing.headers
  const isOwnSuccess = outgoing.status === 200 && !outgoing.source && exchange.error === undefined
  if (!((etag || lastModified) && isOwnSuccess && isRead(exchange.method))) return outgoing
  const failed = failedPrecondition(exchange, { etag: etag?.toString(), lastModified: lastModified?.toString() })
  if (failed === 412) throw preconditionFailed()
  return failed ? { ...outgoing, status: failed, body: null } : outgoing
}

const checked = (given: Awaitable<Outgoing | Answer>): Awaitable<Outgoing | Answer> =>
  andThen(given, (settled) => (isAnswer(settled) ? settled : checkOutgoing(settled, 'A return-value handler')))

const ownRenderer: { handle: Render } = {
  handle(result, exchange) {
    const render = result[renderer]
    if (!render) throw unclaimed('result', result.kind)
    return checked(render(result, exchange))
  },
}

const carry: Carry = (result, exchange, write) =>
  andThen(
    andThen(result.effects && applyEffects(result, exchange), () =>
      write(result.kind === 'problem' && !result[renderer] ? undefined : ownRenderer),
    ),
    (outgoing) => {
      for (const name in result.cookies) {
        mergeHeaders(outgoing.headers, {
          'set-cookie': formatCookie(name, result.cookies[name] ?? null, exchange.origin),
        })
      }
      return applyValidators(outgoing, exchange)
    },
  )

/** Makes a result that the core wrapped around a plain value equal to a `reply`, before user code can copy it. */
export function asPublic(made: Result): Result {
  const own: { [brand]: Carry | true } = made
  if (own[brand] === true) own[brand] = carry
  return made
}

/**
 * Makes a result of an add-on's own kind. A `returnHandler` claims the kind, or `render` does: pass a
 * module-level function, so that two results still compare as equal.
 * @example
 * const pdf = (report: Report, options?: ResultOptions) => result('pdf', report, options)
 */
export function result<const Kind extends string, Data>(
  kind: Kind,
  data: Data,
  options?: ResultOptions,
  render?: Render<Result<Kind, Data>>,
): Result<Kind, Data> {
  // The renderer is only ever called with the result that carries it.
  return Object.assign({ kind, data, [brand]: carry }, options, render && { [renderer]: render as Render })
}

/**
 * Sets a cookie on whatever answer a request gets, for an extension. A handler has the `cookies` option.
 * @example
 * interceptor({ before: (exchange) => setCookie(exchange, 'visited', 'yes') })
 */
export function setCookie(exchange: Exchange, name: string, cookie: string | Cookie | null): void {
  const line = formatCookie(name, cookie, exchange.origin)
  // Hooks run last first, so each goes in front, and a later cookie of one name still wins.
  exchange.beforeSend(({ headers }) => {
    headers['set-cookie'] = [line].concat(headers['set-cookie'] ?? [])
  })
}

/**
 * Teaches the app a kind of returned value. It comes before the built-in ones.
 * @example
 * returnHandler({ supports: (value) => value instanceof URL, handle: (url) => redirect(url.href, { external: true }) })
 */
export function returnHandler<T>(handler: ReturnHandler<T>): Extension<ReturnHandler<T>> {
  const handle: typeof handler.handle = (value, exchange, given) =>
    checked(handler.handle(value, exchange, asPublic(given)))
  // `handle` only gets what `supports` let through.
  return returnHandlers({ ...handler, handle }) as Extension<ReturnHandler<T>>
}

/**
 * Claims a kind of effect.
 * @example
 * effectHandler<Mail>({ kind: 'mail', apply: (mail, exchange) => exchange.waitUntil(send(mail)) })
 */
export const effectHandler = <Data>(handler: EffectHandler<Data>): Extension<EffectHandler<Data>> =>
  effectHandlers(handler)
