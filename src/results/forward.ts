import type { Exchange } from '../contracts/exchange.ts'
import type { Render, Result, ResultOptions } from '../contracts/result.ts'
import { unlessPromise } from '../http/unawaited.ts'
import { result } from './result.ts'

/** What `forward` makes. */
export type Forward = Result<'forward', { to: string }>

function targetOf(to: string, { basePath, search }: Exchange): string {
  const [, path, own = ''] = /^\/?([^?]*)\??(.*)/s.exec(to) ?? []
  const replaced = new URLSearchParams(own)
  const kept = search.split('&').filter((pair) => !replaced.has([...new URLSearchParams(pair).keys()][0] ?? ''))
  const query = [own, ...kept].filter(Boolean).join('&')
  return `${basePath}/${path}${query && `?${query}`}`
}

const sendForward: Render<Forward> = ({ data: { to } }, exchange) => exchange.forward(targetOf(to, exchange))

/**
 * Answers with the chain of another path, given below `basePath`. The method, the body and the query stay;
 * fields in the target's own query replace those of the same name.
 * @example
 * controller().get('/me', currentUser, (user) => forward(`/user/${user.id}`))
 */
export function forward(to: string, options?: ResultOptions): Forward {
  unlessPromise('The target of forward()', to)
  return result('forward', { to }, options, sendForward)
}
