import { type Call, invoke, toCall } from '../contracts/chain.ts'
import type { Exchange, Failure } from '../contracts/exchange.ts'
import type { Incoming } from '../contracts/incoming.ts'
import { type InputsOf, type ProblemsIn, type Resolver, resolver, type Values } from '../contracts/resolver.ts'
import { isAnswer } from '../contracts/result.ts'
import { AsyncContext } from '../http/async-context.ts'
import { andThen, ignore, orElse } from '../http/awaitable.ts'
import { UsageError } from '../http/usage-error.ts'
import { isSettled } from './derive.ts'

/** Supplies the argument, and settles when the handler has ended. It rejects if the request has failed. */
export type Use<T> = <Value extends T>(value: Value) => Promise<Used<Value>>

/** Nothing, marked for the compiler with what was supplied. It can read that from a function that returns `use()`. */
// biome-ignore lint/suspicious/noConfusingVoidType: a library may ask for a callback that gives nothing
export type Used<Value> = void & { readonly '~used': Value }

type Supplied<T, R> = unknown extends T
  ? [Extract<Awaited<R>, Used<unknown>>] extends [never]
    ? unknown
    : Extract<Awaited<R>, Used<unknown>>['~used']
  : T

/** What `scoped` makes. `run` is its function, for a unit test to call. */
export interface Scoped<T, Args extends readonly unknown[], Inputs> extends Resolver<T, Inputs> {
  readonly run: (use: (value: T) => Promise<unknown>, ...args: Args) => unknown
}

const misuse = (how: string): UsageError => new UsageError('bad-return', `The function of scoped() ${how}`)

/** Starts the function, and gives the value that it passes to `use`. The chain closes the bracket later. */
function open(run: (use: unknown) => unknown, exchange: Exchange, onEnd: () => void): Promise<unknown> {
  return new Promise((supply, refuse) => {
    const outside = new AsyncContext()
    let outcome: Promise<void> | undefined
    let failed = false
    let ended = false
    const use = (value: unknown): Promise<void> => {
      // A library that tries a failed transaction again meets the same failure, as the handler has run.
      if (outcome && failed) return outcome
      if (outcome) throw misuse('may call use() only once. To run the handler again, use around()')
      outcome = new Promise<void>((succeed, fail) => {
        const close = async (failure: Failure | undefined): Promise<Failure | undefined> => {
          failed = !!failure
          if (failure) fail(failure.error)
          else succeed()
          const early = ended ? { error: misuse('must return or await use()') } : undefined
          // A function that swallows the failure does not undo it.
          return (await finished) ?? failure ?? early
        }
        exchange.open({ outside, inside: new AsyncContext(), close })
      })
      outcome.catch(ignore)
      // A function that ends at once, as a synchronous transaction does, gets to say so before the handler starts.
      queueMicrotask(() => supply(value))
      return outcome
    }
    const end = (failure: Failure | undefined): Failure | undefined => {
      ended = true
      onEnd()
      refuse(failure ? failure.error : misuse(outcome ? 'must return or await use()' : 'must call use(), or refuse'))
      return failure
    }
    const finished = Promise.resolve(
      orElse(
        () => andThen(run(use), (given) => end(isAnswer(given) ? { error: given } : undefined)),
        (error) => end({ error }),
      ),
    )
    // After a timeout, the roll-back comes later than the response.
    exchange.waitUntil(finished)
  })
}

/** A forward's target shares a bracket that is open for the same arguments. Taking a lock again would never end. */
function reader({ needs, run }: Call<(...args: unknown[]) => unknown>): (exchange: Exchange) => unknown {
  const byRequest = new WeakMap<Incoming, Map<unknown[], Promise<unknown>>>()
  return (exchange) => {
    const opened = byRequest.get(exchange.incoming) ?? new Map<unknown[], Promise<unknown>>()
    byRequest.set(exchange.incoming, opened)
    const enter = (...args: unknown[]): Promise<unknown> => {
      for (const [others, value] of opened) if (others.every((other, index) => other === args[index])) return value
      let isOpen = true
      const close = (): void => {
        isOpen = false
        opened.delete(args)
      }
      const value = open((use) => run(use, ...args), exchange, close)
      if (isOpen) opened.set(args, value)
      return value
    }
    return invoke({ needs, run: enter }, exchange)
  }
}

/**
 * A resolver with a teardown. `use(value)` supplies the argument and lasts until the handler, its `returns` check and
 * any forward have ended. It rejects after a throw, a status of 400 or more, or a timeout. A throw after it, such as a
 * failed commit, becomes the answer. A function that does not return what `use` gave names the type: `use: Use<T>`.
 * @example
 * const tx = scoped(database, (use, db) => db.transaction(use))
 */
export function scoped<const Needs extends readonly Resolver[], T, R>(
  ...declaration: [...resolvers: Needs, provide: (use: Use<T>, ...args: Values<Needs>) => R]
): Scoped<Supplied<T, R>, Values<Needs>, InputsOf<Needs[number]> | ProblemsIn<R>> {
  const call = toCall('scoped', declaration)
  const metadata = { name: call.run.name || 'scoped', needs: call.needs, stable: call.needs.every(isSettled) }
  // The function's own type has checked the value.
  return { ...resolver(metadata, reader(call)), run: call.run, brackets: true } as never
}
