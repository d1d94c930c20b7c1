import { AssertionError } from 'node:assert'
import { type App, type Route, routeTable } from '../../index.ts'
import { type ApiVersion, versionsOf } from '../../versions/index.ts'
import { Contract, documentOf } from './contract.ts'
import { toCurl } from './curl.ts'
import type { CheckedRoute, CheckRoutesOptions } from './options.ts'
import { type Finding, Trial } from './trial.ts'
import { versionsFor } from './versions.ts'
import { Visitor } from './visitor.ts'

/** What is made can then be read, and nothing is deleted until the rest has been tried. */
const turnOf = ({ method }: Route): number => (method === 'POST' ? 0 : method === 'DELETE' ? 2 : 1)

const nameOf = ({ method, path }: Route): string => `${method} ${path}`

/** A mounted Fetch app declares nothing, and may well pass requests on to a server. */
const isMount = ({ handler, path }: Route): boolean => handler === 'mount' && path.endsWith('/*')

const shorten = (text: string): string => text.replace(/\s+/g, ' ').replace(/(?<=^.{300}).+/u, '…')

async function describe({ route, version }: CheckedRoute, { complaint, wire, visit }: Finding): Promise<string> {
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
  return [
    `${route}${version ? ` (version ${version})` : ''} ${complaint}`,
    ...lines.map((line) => line.replace(/^/gm, '  ')),
  ].join('\n')
}

/** Tries each route of an app in turn, and rejects with all that was found. */
export async function survey(app: App, options: CheckRoutesOptions): Promise<CheckedRoute[]> {
  const { seed = 1, runs = 30, use = [], examples = {}, skip = [], document, timeout = 10_000 } = options
  const visitor = new Visitor(app, use, timeout)
  const { client } = visitor
  const login = async (): Promise<Record<string, string>> =>
    (typeof options.headers === 'function' ? await options.headers(client.visitor()) : options.headers) ?? {}
  const table = routeTable(app)
  const versions = versionsOf(table)
  const turns = table
    .flatMap((route, index) => versionsFor(route, versions).map((version) => ({ route, index, version })))
    .filter(({ route }) => !isMount(route) && !skip.includes(nameOf(route)))
  const contracts = new Map<ApiVersion | undefined, Contract>()
  const checked: CheckedRoute[] = []
  const failures: string[] = []
  try {
    for (const version of document === false ? [] : versions.length ? versions : [undefined]) {
      const reader = client.visitor({ headers: await login() })
      contracts.set(version, new Contract(await documentOf(app, reader, document || undefined, version?.name)))
    }
    for (const turn of turns.toSorted((a, b) => turnOf(a.route) - turnOf(b.route))) {
      const { route, version } = turn
      // A route outside the versioned API is in the document of every version.
      const contract = contracts.get(version ?? versions.find(({ routes }) => routes.includes(route)))
      const given = [examples[nameOf(route)] ?? []].flat()
      const trial = new Trial({ ...turn, visitor, contract, use, headers: await login(), examples: given, seed, runs })
      const finding = await trial.run()
      if (finding) failures.push(await describe(trial.tally, finding))
      checked[turns.indexOf(turn)] = trial.tally
    }
  } finally {
    await client.close()
  }
  if (!failures.length) return checked
  const heading = `checkRoutes: ${failures.length} of ${turns.length} routes failed, with seed ${seed}`
  throw new AssertionError({ message: `${[heading, ...failures].join('\n\n')}\n` })
}
