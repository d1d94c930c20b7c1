import * as fc from 'fast-check'
import { type Condition, type Route, when } from '../../index.ts'
import { either, preferring, type Samples, type Values } from './arbitraries.ts'
import type { RouteInput } from './inputs.ts'
import type { RouteExample } from './options.ts'
import { word } from './strings.ts'
import { isRecord, Sampler } from './values.ts'

/** A request before it is encoded. */
export interface Draft {
  method: string
  params?: Record<string, unknown>
  query?: Record<string, unknown>
  headers?: Record<string, unknown>
  cookies?: Record<string, unknown>
  form?: Record<string, unknown>
  json?: unknown
  body?: unknown
}

type Part = Exclude<keyof Draft, 'method'>
/** A change to a draft. */
type Edit = (draft: Draft) => Draft
type Edits = fc.Arbitrary<Edit>

const parts = {
  path: 'params',
  query: 'query',
  header: 'headers',
  cookie: 'cookies',
  form: 'form',
  body: 'json',
} as const

/** Sets one named value, or adds the members of an object. */
const put =
  (part: Part, name: string | undefined, value: unknown): Edit =>
  (draft) => {
    const given = name === undefined ? value : { [part === 'headers' ? name.toLowerCase() : name]: value }
    const known = draft[part]
    if (isRecord(given)) return { ...draft, [part]: { ...(isRecord(known) && known), ...given } }
    return part === 'json' || part === 'body' ? { ...draft, [part]: given } : draft
  }

const inTurn =
  (edits: readonly Edit[]): Edit =>
  (draft) =>
    edits.reduce((changed, edit) => edit(changed), draft)

function editsFor(input: RouteInput, values: Values): Edits {
  const { in: source = 'query', name, raw } = input
  const part = raw ? 'body' : parts[source]
  return values.map((value) => put(part, source === 'body' ? undefined : name, value))
}

/** Values for a path's variables, for those that no resolver binds. */
const variableEdits = ({ path }: Route): Edits[] =>
  Array.from(path.matchAll(/:([A-Za-z_]\w*)|\*/g), ([, name = '*']) => word.map((value) => put('params', name, value)))

/** Makes a request meet one of the route's conditions, and keeps its own value where that does. */
function conditionEdits(part: 'params' | 'query' | 'headers', name: string, condition: Condition): Edits {
  const holds = (text: string | undefined): boolean =>
    typeof condition === 'function'
      ? condition(text) === true
      : typeof condition === 'string'
        ? text === condition
        : condition === (text !== undefined)
  const usual = fc.constantFrom(undefined, 'true', '1', '2', typeof condition === 'string' ? condition : 'a')
  return preferring(either<string | undefined>(usual, word), holds).map((text) => (draft) => {
    const own = draft[part]?.[part === 'headers' ? name.toLowerCase() : name]
    return holds(own === undefined ? own : String(own)) ? draft : put(part, name, text)(draft)
  })
}

/** An example's path, which says what is acted on, is mostly kept. Its other values are swapped more often. */
function exampleEdits(example: RouteExample): Edits {
  const edits = Object.entries(example).flatMap(([part, given]) => {
    const members = isRecord(given) ? Object.entries(given) : [[undefined, given] as const]
    return members.map(([name, value]) => ({ edit: put(part as Part, name, value), odds: part === 'params' ? 9 : 2 }))
  })
  const some = fc.tuple(
    ...edits.map(({ edit, odds }) =>
      either<Edit>({ arbitrary: fc.constant(edit), weight: odds }, fc.constant(inTurn([]))),
    ),
  )
  return either(fc.constant(inTurn(edits.map(({ edit }) => edit))), { arbitrary: some.map(inTurn), weight: 2 })
}

/** Puts an example's body in the place of the one that was made up, and its other values over theirs. */
const asGiven =
  ({ params, query, headers = {}, ...content }: RouteExample): Edit =>
  (draft) =>
    inTurn([
      put('params', undefined, params),
      put('query', undefined, query),
      ...Object.entries(headers).map(([name, text]) => put('headers', name, text)),
    ])({ ...draft, ...content })

/** The requests for one route. `flawed` is missing where the route reads nothing. */
export interface Drafts {
  /** Each example as it was given. */
  given: Draft[]
  valid: fc.Arbitrary<Draft>
  flawed: fc.Arbitrary<Draft> | undefined
}

/** Makes requests from a route's inputs and conditions, and from the user's examples. */
export function draftsFor(route: Route, inputs: readonly RouteInput[], examples: readonly RouteExample[]): Drafts {
  const sampler = new Sampler()
  const sampled = inputs.map((input): [RouteInput, Samples] => [input, sampler.of(input.schema)])
  const hasBody = inputs.some((input) => input.in === 'body' || input.in === 'form')
  const methods =
    route.method === 'ALL' ? [...(hasBody ? [] : ['GET', 'DELETE']), 'POST', 'PUT', 'PATCH'] : [route.method]
  const conditions = route
    .extensions(when)
    .flatMap(({ param = {}, query = {}, header = {} }) =>
      Object.entries({ params: param, query, headers: header }).flatMap(([part, named]) =>
        Object.entries(named).map(([name, condition]) => conditionEdits(part as 'query', name, condition)),
      ),
    )
  const drafts = (...last: Edits[]): fc.Arbitrary<Draft> =>
    fc
      .tuple(
        fc.constantFrom(...methods),
        fc.tuple(
          ...variableEdits(route),
          // What a resolver may do without, as an optional login does, is left out of half the requests.
          ...sampled.map(([input, { valid }]) =>
            editsFor(input, input.expected ? valid : either(fc.constant(undefined), valid)),
          ),
          ...last,
          ...conditions,
        ),
      )
      .map(([method, edits]) => inTurn(edits)({ method }))
  const guided = examples.length ? [fc.oneof(...examples.map(exampleEdits))] : []
  const flaws = sampled
    .filter(([{ raw }]) => !raw)
    .map(([input, { flawed, places }]) => {
      const values = fc.oneof({ arbitrary: flawed, weight: places }, fc.constant(undefined))
      const edits = editsFor(input, values)
      // A whole source is emptied first, or the valid values would fill in what the flaw leaves out.
      const emptied: Edit = (draft) => ({ ...draft, [parts[input.in ?? 'query']]: undefined })
      return {
        arbitrary: input.name === undefined ? edits.map((edit) => inTurn([emptied, edit])) : edits,
        weight: places,
      }
    })
  return {
    given: examples.flatMap((example) => fc.sample(drafts(fc.constant(asGiven(example))), { seed: 1, numRuns: 1 })),
    valid: drafts(...guided),
    flawed: flaws.length ? drafts(...guided, fc.oneof(...flaws)) : undefined,
  }
}
