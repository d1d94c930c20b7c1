import { createApp } from '../app.ts'
import type { Exchange } from '../contracts/exchange.ts'
import { UsageError } from '../http/usage-error.ts'
import { exchange as currentExchange } from '../resolvers/runtime.ts'
import { controller } from '../routing/controller.ts'
import { type TestClientOptions, type TestRequest, testClient } from './client.ts'
import { type PendingResponse, pending } from './response.ts'

/** The options of `testExchange`. */
export interface TestExchangeOptions extends Omit<TestRequest, 'follow'>, Pick<TestClientOptions, 'use' | 'origin'> {
  /** Default GET, or POST if there is a body. */
  method?: string
  /** The pattern that gives the path its variables, such as `/user/:id`. */
  route?: string
}

/** A request that is held where its handler would run. */
export interface TestExchange {
  readonly exchange: Exchange
  /** Answers as if a handler had returned `value`. This runs the `beforeSend` and `onComplete` hooks. */
  finish(value?: unknown): PendingResponse
}

/**
 * A real exchange, for calling an interceptor, a filter or a resolver alone.
 * @example
 * const { exchange } = await testExchange('/admin', { headers: { 'x-key': 'wrong' } })
 * assert.deepEqual(apiKey.value.before?.(exchange), problem(401))
 */
export function testExchange(path = '/', options: TestExchangeOptions = {}): Promise<TestExchange> {
  const hasBody = (options.json ?? options.form ?? options.body) !== undefined
  const { method = hasBody ? 'POST' : 'GET', route = '/*', use, origin, ...request } = options
  return new Promise((resolve, reject) => {
    const held = (exchange: Exchange): Promise<unknown> =>
      new Promise((answer) => {
        const finish = (value: unknown): PendingResponse => {
          answer(value)
          return pending(response)
        }
        resolve({ exchange, finish })
      })
    const routes = controller().all(route, currentExchange, held).options(route, currentExchange, held)
    const client = testClient(createApp({ controllers: [routes] }), { use, origin })
    const response = client.request(method, path, request).finally(client.close)
    // Once the exchange has been handed over, this rejection is ignored.
    response.then(
      (early) => reject(new UsageError('bad-option', `testExchange was answered before its handler:\n${early}`)),
      reject,
    )
  })
}
