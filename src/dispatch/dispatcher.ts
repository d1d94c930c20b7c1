//  filters( mapping ─▶ chain ) ─▶ beforeSend ─▶ the adapter sends ─▶ complete

import type { Outgoing } from '../contracts/exchange.ts'
import type { Incoming } from '../contracts/incoming.ts'
import { isAnswer } from '../contracts/result.ts'
import { type Awaitable, andThen, isPromise } from '../http/awaitable.ts'
import { isValidHost } from '../http/host.ts'
import { problem } from '../http/http-error.ts'
import { checkStatus, releaseLater } from '../results/outgoing.ts'
import { findRoute, type MappedRoute, type Mapping } from '../routing/mapping.ts'
import { conclude, walk } from './chain.ts'
import { drop, lastResort, respond } from './exceptions.ts'
import { Dispatch, type RunningApp, type Stage, type Surroundings } from './exchange.ts'
import { RequestState } from './state.ts'
import type { Step } from './steps.ts'

/** A route with all that was decided for it at start-up. */
export interface ComposedRoute extends MappedRoute, Surroundings {
  readonly notes: Record<string, string>
  readonly steps: readonly Step[]
}

/** The exchange for a request that has just arrived. */
export function begin(app: RunningApp, incoming: Incoming): Dispatch {
  app.services.bindings ??= incoming.bindings
  return new Dispatch(app, new RequestState(incoming), incoming.method, incoming.target, 0)
}

/** Takes a request to its response, and never fails. The adapter's `send` then calls `state.complete`. */
export function dispatch<T>(
  exchange: Dispatch,
  send: (outgoing: Outgoing, exchange: Dispatch) => Awaitable<T>,
): Awaitable<T> {
  return andThen(exchange.app.enter(exchange), (outgoing) => {
    const ready = exchange.state.inContext(() => prepareToSend(exchange, outgoing, 0))
    return isPromise(ready) ? ready.then((settled) => send(settled, exchange)) : send(ready, exchange)
  })
}

/** Finds an exchange's route and walks its chain. A forward enters here again, so it meets no filter twice. */
export const mappingStage =
  (mapping: Mapping<ComposedRoute>): Stage =>
  (exchange) => {
    // A slow filter may get here after a timeout has answered.
    if (exchange.overtaken) return drop(exchange, exchange.error)
    try {
      if (exchange.malformed) throw problem(400, 'The path has a percent-escape that is broken or not UTF-8.')
      if (!isValidHost(exchange.incoming.header('host'))) throw problem(400, 'The Host header is not a host and port.')
      const found = findRoute(mapping, exchange)
      if (found instanceof Error) return conclude(exchange, found)
      if ('allow' in found) return { status: 200, headers: { allow: found.allow }, body: null }
      const { route } = found
      exchange.match = found
      exchange.surroundings = exchange.state.route = route
      exchange.produces = route.produces
      exchange.args = []
      return exchange.inBrackets(() => walk(exchange, route.steps))
    } catch (error) {
      return conclude(exchange, error)
    }
  }

/** Runs the `beforeSend` hooks, the last first. What one throws or refuses with becomes the answer for the rest. */
function prepareToSend(exchange: Dispatch, outgoing: Outgoing, failures: number): Awaitable<Outgoing> {
  const { state } = exchange
  for (let hook = state.sendHooks?.pop(); hook; hook = state.sendHooks?.pop()) {
    try {
      const given = hook(outgoing)
      if (isAnswer(given)) throw given
      if (!isPromise(given)) continue
      return Promise.resolve(given).then(
        (last) => (isAnswer(last) ? replace(exchange, last, failures) : prepareToSend(exchange, outgoing, failures)),
        (error) => replace(exchange, error, failures),
      )
    } catch (error) {
      return replace(exchange, error, failures)
    }
  }
  return seal(exchange, outgoing)
}

function replace(exchange: Dispatch, reason: unknown, failures: number): Awaitable<Outgoing> {
  const current = exchange.overtaken ? exchange.atAppScope() : exchange
  // Answering an error can register the failing hook again, so there has to be an end.
  const instead = failures < 8 ? respond(current, reason) : lastResort(current, reason)
  return andThen(instead, (outgoing) => prepareToSend(current, outgoing, failures + 1))
}

/** Holds a response to what HTTP allows, whatever filters and hooks have made of it. */
function seal(exchange: Dispatch, outgoing: Outgoing): Outgoing {
  const { status, headers, body } = outgoing
  releaseLater(exchange, body)
  try {
    checkStatus(outgoing)
  } catch (error) {
    return lastResort(exchange, error)
  }
  if (status !== 204 && status !== 205 && status !== 304) return outgoing
  const { 'content-type': _type, 'content-length': _length, ...rest } = headers
  return { ...outgoing, headers: rest, body: null }
}
