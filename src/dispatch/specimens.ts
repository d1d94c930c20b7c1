import { toResult } from '../contracts/result.ts'
import { Dispatch, type Host } from './exchange.ts'
import { FetchIncoming } from './fetch-incoming.ts'
import { Lifetime } from './lifetime.ts'

/**
 * One of each object that every request makes, for an app to keep. When a collection finds none of a shape, V8 drops
 * all the code that it compiled for that shape. A busy workerd would recompile the dispatcher every few seconds.
 */
export const specimens = (host: Host): readonly object[] => [
  new Dispatch(host, new Lifetime(new FetchIncoming({ url: '/' } as Request, [])), '/'),
  Object.assign(toResult(host), { status: 200 }),
]
