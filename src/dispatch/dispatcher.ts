//  filters( mapping ─▶ chain ) ─▶ send ─▶ complete

import type { Outgoing } from '../contracts/exchange.ts'
import { isAnswer } from '../contracts/result.ts'
import { type Awaitable, andThen, isPromise } from '../http/awaitable.ts'
import { isValidHost } from '../http/host.ts'
import { problem } from '../http/http-error.ts'
import { findRoute, type Mapping } from '../routing/mapping.ts'
import { walk } from './chain.ts'
import { lastResort, recover } from './exceptions.ts'
import type { Dispatch } from './exchange.ts'
import type { Stage } from './machinery.ts'
import { checkStatus, releaseLater } from './render.ts'
import type { ComposedRoute } from './routes.ts'

export const mappingStage =
  (mapping: Mapping<ComposedRoute>): Stage =>
  (exchange) => {
    try {
      if (exchange.malformed) throw problem(400, 'The path has a percent-escape that is broken or not UTF-8.')
      if (!isValidHost(exchange.incoming.header('host'))) throw problem(400, 'The Host header is not a host and port.')
      const found = findRoute(mapping, exchange)
      if (found instanceof Error) return recover(exchange, found)
      if ('allow' in found) return { status: 200, headers: { allow: found.allow }, body: null }
      const { route } = found
      exchange.route = exchange.life.route = route
      exchange.scope = route.scope
      exchange.match = found
      // A filter may run the chain again.
      exchange.args = []
      return walk(route.steps, exchange)
    } catch (error) {
      return recover(exchange, error)
    }
  }

/** Runs the `beforeSend` hooks, and gives what the adapter is to send. It never fails. */
export function prepareToSend(exchange: Dispatch, outgoing: Outgoing, failures = 0): Awaitable<Outgoing> {
  const hook = exchange.life.sendHooks?.pop()
  if (!hook) return seal(exchange, outgoing)
  const fail = (error: unknown): Awaitable<Outgoing> =>
    // Answering an error can register the failing hook again, so there has to be an end.
    andThen(failures < 8 ? recover(exchange, error) : lastResort(exchange, error), (instead) =>
      prepareToSend(exchange, instead, failures + 1),
    )
  // A refusal that a hook returns counts as thrown.
  const next = (given: unknown): Awaitable<Outgoing> =>
    isAnswer(given) ? fail(given) : prepareToSend(exchange, outgoing, failures)
  try {
    const given = hook(outgoing)
    return isPromise(given) ? Promise.resolve(given).then(next, fail) : next(given)
  } catch (error) {
    return fail(error)
  }
}

function seal(exchange: Dispatch, outgoing: Outgoing): Outgoing {
  const { status, headers, body } = outgoing
  if (typeof body !== 'string') releaseLater(exchange, body)
  try {
    checkStatus(outgoing)
  } catch (error) {
    return seal(exchange, lastResort(exchange, error))
  }
  exchange.life.answered = true
  if (status !== 204 && status !== 205 && status !== 304) return outgoing
  const { 'content-type': _type, 'content-length': _length, ...rest } = headers
  return { ...outgoing, headers: rest, body: null }
}
