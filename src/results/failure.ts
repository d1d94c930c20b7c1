import { isResult, toResult } from '../contracts/result.ts'
import { isResponse } from '../http/streams.ts'

/** Whether a handler's result tells the client of a failure. It waits for a promised body, as that is work under way. */
export async function isFailure(value: unknown, routeStatus = 200): Promise<boolean> {
  const { kind, status, data } = toResult(value)
  let body: unknown
  try {
    body = kind === 'reply' ? await data : undefined
  } catch {
    return true
  }
  if (body instanceof Error) return true
  if (isResult(body)) return isFailure(status ? { ...body, status } : body, routeStatus)
  return (status ?? (isResponse(body) ? body.status : kind === 'redirect' ? 302 : routeStatus)) >= 400
}
