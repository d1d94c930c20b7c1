import type { Exchange } from '../contracts/exchange.ts'
import { type Extension, type ExtensionPoint, extensionPoint } from '../contracts/extension.ts'
import type { EffectHandler, ReturnHandler } from '../contracts/rendering.ts'
import { brand, type Render, type Result, type ResultOptions, renderer } from '../contracts/result.ts'
import { type Cookie, cookieLine } from '../http/cookies.ts'

export const effectHandlers: ExtensionPoint<EffectHandler> = /* @__PURE__ */ extensionPoint('effectHandler')

export const returnHandlers: ExtensionPoint<ReturnHandler> = /* @__PURE__ */ extensionPoint('returnHandler')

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
  return Object.assign({ kind, data, [brand]: true as const }, options, render && { [renderer]: render as Render })
}

/**
 * Sets a cookie on whatever answer a request gets, for an extension. A handler has the `cookies` option.
 * @example
 * interceptor({ before: (exchange) => setCookie(exchange, 'visited', 'yes') })
 */
export function setCookie(exchange: Exchange, name: string, cookie: string | Cookie | null): void {
  const line = cookieLine(exchange, name, cookie)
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
export const returnHandler = <T>(handler: ReturnHandler<T>): Extension<ReturnHandler<T>> =>
  // `handle` only gets what `supports` let through.
  returnHandlers(handler) as Extension<ReturnHandler<T>>

/**
 * Claims a kind of effect.
 * @example
 * effectHandler<Mail>({ kind: 'mail', apply: (mail, exchange) => exchange.waitUntil(send(mail)) })
 */
export const effectHandler = <Data>(handler: EffectHandler<Data>): Extension<EffectHandler<Data>> =>
  effectHandlers(handler)
