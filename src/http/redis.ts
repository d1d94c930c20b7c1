import { UsageError } from './usage-error.ts'

/** What is used of a client from `ioredis`, `@upstash/redis` or `redis`. */
export type RedisClient =
  | { call: unknown; eval(script: string, keyCount: number, ...keysAndArguments: string[]): Promise<unknown> }
  | { createScript: unknown; eval(script: string, keys: string[], args: string[]): Promise<unknown> }
  | { eval(script: string, options: { keys: string[]; arguments: string[] }): Promise<unknown> }

/** `ioredis` and Upstash quote the command in an error. That would put a session, or a caller's key, in the log. */
function withoutCommand(error: unknown): unknown {
  if (!(error instanceof Error)) return error
  Reflect.deleteProperty(error, 'command')
  const quote = error.message.indexOf(', command was: ')
  return quote < 0 ? error : new Error(error.message.slice(0, quote))
}

/** Gives one way to run a script on a key, whichever the client. It is sent whole, so a restart or a flush loses nothing. */
export function scriptRunner(
  owner: string,
  client: RedisClient,
): (script: string, key: string, args: string[]) => Promise<unknown> {
  if (typeof client?.eval !== 'function') {
    throw new UsageError(
      'bad-option',
      `${owner}() takes a client from redis, ioredis or @upstash/redis. Await a promise of one; for a service, write service(redis, (client) => ${owner}(client))`,
    )
  }
  const run = (script: string, key: string, args: string[]): Promise<unknown> => {
    if ('call' in client) return client.eval(script, 1, key, ...args)
    if ('createScript' in client) return client.eval(script, [key], args)
    return client.eval(script, { keys: [key], arguments: args })
  }
  return async (script, key, args) => {
    try {
      return await run(script, key, args)
    } catch (error) {
      throw withoutCommand(error)
    }
  }
}
