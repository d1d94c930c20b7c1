import { ignore } from '../http/awaitable.ts'
import { checkOptions, checkWhole } from '../http/options.ts'
import { encodeText } from '../http/streams.ts'
import {
  type Controller,
  controller,
  derive,
  doc,
  type Exchange,
  extensionPoint,
  type Reply,
  type Resolver,
  reply,
  resolver,
  service,
  shutdownSignal,
  UsageError,
} from '../index.ts'
import { unversioned } from '../versions/index.ts'
import { within } from './deadline.ts'

/** `derive(...services, fn)`, or a function that needs none. It fails by a throw, `false`, a problem or a failed `Response`. */
export type HealthCheck = Resolver | (() => unknown)

/** The second argument of `health`. */
export interface HealthOptions {
  /** The milliseconds that each check gets. Default 2,000. */
  timeout?: number
  /** Puts the message of a failed check in the answer. Default `false`, as it may name hosts and accounts. */
  showErrors?: boolean
}

type Status = 'UP' | 'DOWN' | 'OUT_OF_SERVICE'

/** A probe that was turned away would get a sound process restarted. */
const notForProbes = ['rateLimit', 'shedLoad']
const probes = /* @__PURE__ */ extensionPoint<undefined>('health', {
  hides: (_, inherited) => inherited.filter(({ point }) => notForProbes.includes(point.label)),
})

/** As bytes, it passes by an envelope, which might turn the 503 into a 200. */
const answer = (status: Status, checks?: object): Reply<Uint8Array> =>
  reply(encodeText(JSON.stringify({ status, checks })), {
    status: status === 'UP' ? 200 : 503,
    headers: { 'content-type': 'application/json', 'cache-control': 'no-store' },
  })

function toResolver(name: string, check: HealthCheck): Resolver {
  if (typeof check === 'function') return derive(check)
  if (typeof check?.read === 'function') return check
  throw new UsageError(
    'bad-option',
    `health(): the check "${name}" must be a function, or one with services: derive(database, (db) => db.ping()). Options go in a second argument`,
  )
}

/** Rejects if the check fails. */
async function perform(check: Resolver, exchange: Exchange): Promise<void> {
  try {
    if ((await exchange.resolve(check)) === false) throw new Error('It gave false')
  } catch (thrown) {
    // A resolver's `Response` arrives as a throw.
    if (!(thrown instanceof Response)) throw thrown
    thrown.body?.cancel().catch(ignore)
    if (!thrown.ok) throw new Error(`It got the status ${thrown.status}`)
  }
}

/**
 * A controller for probes. `/health/live` answers 200 while the process does. `/health/ready` runs the checks
 * together, and answers 503 if one fails or a shutdown has begun.
 * @example
 * createApp({ controllers: [orders, health({ database: derive(database, (db) => db.query('SELECT 1')) })] })
 */
export function health(
  checks: Readonly<Record<string, HealthCheck>> = {},
  options: HealthOptions = {},
): Controller<'/health', never> {
  if (Object.getPrototypeOf(checks ?? 0) !== Object.prototype || 'metadata' in checks) {
    throw new UsageError('bad-option', 'health() takes its checks by name: health({ database: check })')
  }
  checkOptions('health()', options, 'timeout', 'showErrors')
  const timeout = checkWhole('health', 'timeout', options.timeout ?? 2000, 'milliseconds')
  const named = Object.entries(checks).map(([name, check]) => ({ name, check: toResolver(name, check) }))
  const failing = service(() => new Set<string>())

  const outcomeOf = async (name: string, check: Resolver, exchange: Exchange) => {
    const reported = await exchange.resolve(failing)
    try {
      await within(timeout, perform(check, exchange))
      reported.delete(name)
      return { status: 'UP' }
    } catch (cause) {
      // Once for an outage, and not for each probe.
      if (!reported.has(name)) exchange.report(new Error(`The health check "${name}" failed`, { cause }))
      reported.add(name)
      const error = cause instanceof Error ? cause.message : String(cause)
      return { status: 'DOWN', ...(options.showErrors === true && { error }) }
    }
  }
  // The checks are needs, for `createApp` to check and `app.start()` to make their services, but run only in `ready`.
  const needs = named.map(({ check }) => check)
  const runChecks = resolver({ name: 'checks', needs }, (exchange) => async () => {
    const outcomes = named.map(async ({ name, check }) => [name, await outcomeOf(name, check, exchange)] as const)
    return Promise.all(outcomes)
  })

  const live = (): Reply<Uint8Array> => answer('UP')
  const routes = controller('/health')
    .use(probes(undefined), unversioned(), doc({ hidden: true }))
    .get('/live', live)
    .get('/ready', shutdownSignal, runChecks, async function ready(shutdown, run) {
      const outcomes = shutdown.aborted ? [] : await run()
      if (shutdown.aborted) return answer('OUT_OF_SERVICE')
      return answer(outcomes.every(([, { status }]) => status === 'UP') ? 'UP' : 'DOWN', Object.fromEntries(outcomes))
    })
  // The routes are hidden from the typed client, as they are from the document.
  return routes as Controller<'/health', never>
}
