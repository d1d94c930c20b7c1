import { checkOptions, pathOptions } from '../http/options.ts'
import { attribute, type Exchange, type Extension, filter, type PathSelection, type Resolver } from '../index.ts'

/** The argument of `requestId`. */
export interface RequestIdOptions extends PathSelection {
  /** Default `X-Request-Id`. */
  header?: string
  /** Whether to keep a well-formed id that comes with the request. Default `true`. */
  incoming?: boolean
  /** By default, a random UUID. */
  generate?(): string
}

/**
 * The id that the `requestId` filter gave this request.
 * @example
 * controller().post('/orders', currentRequestId, (id) => queue.send({ causedBy: id }))
 */
export const currentRequestId: Resolver<string, never> = /* @__PURE__ */ attribute<string>('requestId')

// An id ends up in logs and in other systems, so it holds no space, quote or markup.
const wellFormed = /^[\w.:=+/@-]{1,128}$/

/**
 * Gives each request an id, for the response's header, the access log and `currentRequestId`.
 * @example
 * createApp({ controllers, use: [requestId(), accessLog()] })
 */
export function requestId(options: RequestIdOptions = {}): Extension {
  checkOptions('requestId()', options, 'header', 'incoming', 'generate', ...pathOptions)
  const { header = 'x-request-id', incoming = true, generate = () => crypto.randomUUID(), ...paths } = options
  const name = header.toLowerCase()
  const before = (exchange: Exchange): void => {
    const given = incoming ? exchange.header(name) : undefined
    const id = given && wellFormed.test(given) ? given : generate()
    exchange.set(currentRequestId, id)
    exchange.beforeSend(({ headers }) => {
      headers[name] = id
    })
  }
  return filter({ ...paths, before })
}
