import type { Exchange, Route } from '../index.ts'
import { nearestRoutes } from './nearest.ts'

/** One thing that was thrown. */
export interface Thrown {
  message: string
  stack: string[]
}

/** What a developer is told of a 500. `thrown` is the error, and then its causes. */
export interface Crash {
  thrown: Thrown[]
  route: string | undefined
  chain: readonly string[]
}

/** What a developer is told of a 404. */
export interface Miss {
  nearest: string[]
}

/** It also ends a chain of causes that goes round. */
const MOST_CAUSES = 8

const nameOf = ({ method, path, handler }: Route): string => `${method} ${path}${handler && ` (${handler})`}`

function describe(error: unknown): Thrown {
  try {
    if (!(error instanceof Error)) return { message: `Thrown: ${JSON.stringify(error) ?? String(error)}`, stack: [] }
    const frames = (error.stack ?? '').split('\n').filter((line) => /^\s+at /.test(line))
    return { message: `${error.name}: ${error.message}`, stack: frames.map((line) => line.trim()) }
  } catch {
    return { message: `Thrown: a value of type ${typeof error}, which cannot be printed`, stack: [] }
  }
}

function withCauses(error: unknown): unknown[] {
  const all = new Set([error])
  for (const each of all) {
    if (all.size >= MOST_CAUSES || !(each instanceof Error)) continue
    if (each.cause !== undefined) all.add(each.cause)
    // A refused connection, for one, says nothing but in its parts.
    if (each instanceof AggregateError) for (const part of each.errors) all.add(part)
  }
  return [...all].slice(0, MOST_CAUSES)
}

/** Nothing for an answer that the app gave on purpose, such as a handler's own 404. */
export function findingsOf({ error, route, routes, path }: Exchange, status: number): Crash | Miss | undefined {
  if (status === 500 && error !== undefined)
    return { thrown: withCauses(error).map(describe), route: route && nameOf(route), chain: route?.chain ?? [] }
  // Static files and mounted apps take every path below their own, and so hide a misspelt one.
  if (status === 404 && (!route || route.path.endsWith('*')))
    return { nearest: nearestRoutes(routes, path).map(nameOf) }
  return undefined
}
