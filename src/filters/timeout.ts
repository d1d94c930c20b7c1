import { andThen } from '../http/awaitable.ts'
import { checkOptions, pathOptions } from '../http/options.ts'
import {
  type Exchange,
  type Extension,
  filter,
  type HttpError,
  type Outgoing,
  type PathSelection,
  problem,
  type Setting,
  setting,
  UsageError,
} from '../index.ts'

function checked(milliseconds: number): number {
  // Past this bound, a timer fires at once.
  if (typeof milliseconds === 'number' && milliseconds > 0 && milliseconds < 2 ** 31) return milliseconds
  throw new UsageError('bad-option', `timeout(${milliseconds}) takes milliseconds, above 0 and below 2 ** 31`)
}

const race = (milliseconds: number, exchange: Exchange, next: () => Promise<Outgoing>): Promise<Outgoing | HttpError> =>
  new Promise((resolve) => {
    const timer = setTimeout(() => {
      const late = problem(503, `No answer was ready within ${milliseconds} ms.`)
      resolve(late)
      // With the problem as its reason, a handler that rejects with it reports the same outcome.
      exchange.abort(late)
    }, milliseconds)
    next().then((outgoing) => {
      clearTimeout(timer)
      resolve(outgoing)
    })
  })

/**
 * Answers 503 and fires the request's signal if no response is ready in time. A late result is dropped.
 * A stream that has begun may take as long as it likes.
 * @example
 * createApp({ controllers, use: [timeout(10_000, { exclude: '/reports/*' })] })
 */
export function timeout(milliseconds: Setting<number>, paths: PathSelection = {}): Extension {
  checkOptions('timeout()', paths, ...pathOptions)
  const limit = setting(milliseconds, checked)
  return filter((exchange, next) => andThen(exchange.resolve(limit), (most) => race(most, exchange, next)), {
    ...paths,
    needs: [limit],
  })
}
