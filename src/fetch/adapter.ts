import type { App } from '../contracts/app.ts'
import type { Outgoing } from '../contracts/exchange.ts'
import { begin, dispatch } from '../dispatch/dispatcher.ts'
import type { RunningApp } from '../dispatch/exchange.ts'
import { isPromise } from '../http/awaitable.ts'
import { FetchIncoming } from './incoming.ts'
import { send } from './send.ts'
import { keepSpecimens } from './specimens.ts'

const unsent = (outgoing: Outgoing): Outgoing => outgoing

/** Translates between the Fetch API and the dispatcher. Like `fetch`, it also takes a URL and options. */
export function fetchAdapter(app: RunningApp): App['fetch'] {
  keepSpecimens(app)
  return (request, ...context) => {
    const incoming =
      typeof request === 'string'
        ? new FetchIncoming(new Request(request, context[0] as RequestInit), [])
        : new FetchIncoming(request, context)
    const exchange = begin(app, incoming)
    const outgoing = dispatch(exchange, unsent)
    // Bun forgets the peer once it has answered, or the client has left. A hook may ask after that.
    if (exchange.state.watched) incoming.clientAddress()
    if (!isPromise(outgoing)) return Promise.resolve(send(outgoing, exchange))
    incoming.hold()
    return outgoing.then((settled) => send(settled, exchange))
  }
}
