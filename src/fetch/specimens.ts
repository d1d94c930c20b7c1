import { toResult } from '../contracts/result.ts'
import { begin } from '../dispatch/dispatcher.ts'
import type { RunningApp } from '../dispatch/exchange.ts'
import { FetchIncoming } from './incoming.ts'

/** Exported for the test that holds their shapes to those of a real request. */
export const specimens = new WeakMap<RunningApp, readonly object[]>()

/**
 * Keeps one of each object that every request makes. When a collection finds none of a shape, V8 drops all the code
 * that it compiled for that shape, and a busy workerd would recompile the dispatcher every few seconds.
 */
export const keepSpecimens = (app: RunningApp): unknown =>
  specimens.set(app, [begin(app, new FetchIncoming({ url: '/' } as Request, [])), toResult(app)])
