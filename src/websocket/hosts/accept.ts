import { UsageError } from '../../index.ts'
import { type Accept, ownAccept } from '../wire.ts'
import { acceptOnBun } from './bun.ts'
import { acceptOnDeno } from './deno.ts'
import { acceptOnNode } from './node.ts'
import { acceptInWorker, isWorker } from './worker.ts'

function hostsOwn([request, second]: readonly unknown[]): Accept {
  const given = Object(second)
  if (ownAccept in given) return given[ownAccept]
  if (isWorker()) return acceptInWorker
  if ('rawHeaders' in Object(request)) return acceptOnNode
  if ('requestIP' in given) return acceptOnBun
  if ('Deno' in globalThis) return acceptOnDeno
  throw new UsageError(
    'bad-return',
    'This host cannot open a WebSocket. On Node use serve or acceptUpgrades; on Bun pass the server on to app.fetch; in a test use client.connect',
  )
}

/** Answers a handshake in the way of the host that it came from. */
export const accept: Accept = (host, terms, listener) => hostsOwn(host)(host, terms, listener)
