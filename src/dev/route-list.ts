import type { Route } from '../index.ts'

/** The route table in columns, for a terminal. */
export function routeList(routes: readonly Route[]): string {
  const widest = (field: 'method' | 'path'): number => Math.max(...routes.map((route) => route[field].length))
  const [methods, paths] = [widest('method'), widest('path')]
  const lines = routes.map(({ method, path, chain, notes = {} }) => {
    const remarks = Object.entries(notes).map(([name, note]) => `  [${name}: ${note}]`)
    return `  ${method.padEnd(methods)}  ${path.padEnd(paths)}  ${chain.join(' > ')}${remarks.join('')}`
  })
  return lines.join('\n')
}
