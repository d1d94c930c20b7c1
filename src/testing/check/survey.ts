import { AssertionError } from 'node:assert'
import { type App, type Route, routeTable } from '../../index.ts'
import { Contract, documentOf } from './contract.ts'
import { toCurl } from './curl.ts'
import type { CheckedRoute, CheckRoutesOptions } from './options.ts'
import { type Finding, Trial } from './trial.ts'
import { Visitor } from './visitor.ts'

/** What is made can then be read, and nothing is deleted until the rest has been tried. */
const turnOf = ({ method }: Route): number => (method === 'POST' ? 0 : method === 'DELETE' ? 2 : 1)

/** A mounted Fetch app declares nothing, and may well pass requests on to a server. */
const isMount = ({ handler, path }: Route): boolean => handler === 'mount' && path.endsWith('/*')

const shorten = (text: string): string => text.replace(/\s+/g, ' ').replace(/(?<=^.{300}).+/u, '…')

async function describe({ route, complaint, wire, visit }: Finding): Promise<string> {
  const [error] = visit?.errors ?? []
  const { response, text = '' } = visit ?? {}
  const thrown = error instanceof Error ? error.stack?.split('\n').slice(0, 4).join('\n') : String(error)
  const lines = [
    ...(wire ? [await toCurl(wire)] : []),
    ...(response
      ? [`Answer: ${response.status} ${shorten(text || (response.headers.get('location') ?? ''))}`.trim()]
      : []),
    ...(error === undefined ? [] : [`Thrown: ${thrown}`]),
  ]
  return [`${route} ${complaint}`, ...lines.map((line) => line.replace(/^/gm, '  '))].join('\n')
}

/** Tries each route of an app in turn, and rejects with all that was found. */
export async function survey(app: App, options: CheckRoutesOptions): Promise<CheckedRoute[]> {
  const { seed = 1, runs = 30, use = [], examples = {}, skip = [], document, timeout = 10_000 } = options
  const visitor = new Visitor(app, use, timeout)
  const { client } = visitor
  const login = async (): Promise<Record<string, string>> =>
    (typeof options.headers === 'function' ? await options.headers(client.visitor()) : options.headers) ?? {}
  const routes = [...routeTable(app).entries()]
    .filter(([, route]) => !isMount(route) && !skip.includes(`${route.method} ${route.path}`))
    .sort(([, a], [, b]) => turnOf(a) - turnOf(b))
  const checked: CheckedRoute[] = []
  const findings: Finding[] = []
  try {
    const contract =
      document === false
        ? undefined
        : new Contract(await documentOf(app, client.visitor({ headers: await login() }), document))
    for (const [index, route] of routes) {
      const given = [examples[`${route.method} ${route.path}`] ?? []].flat()
      const trial = new Trial({
        route,
        index,
        visitor,
        contract,
        use,
        headers: await login(),
        examples: given,
        seed,
        runs,
      })
      const finding = await trial.run()
      if (finding) findings.push(finding)
      checked[index] = trial.tally
    }
  } finally {
    await client.close()
  }
  if (!findings.length) return checked.filter(Boolean)
  const heading = `checkRoutes: ${findings.length} of ${routes.length} routes failed, with seed ${seed}`
  const message = [heading, ...(await Promise.all(findings.map(describe)))].join('\n\n')
  throw new AssertionError({ message: `${message}\n` })
}
