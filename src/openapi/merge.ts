import { combine } from './components.ts'
import { identify } from './parameters.ts'
import type { Content, Operation, Parameter, Responses } from './types.ts'

/** Groups items by a key, in order. Each group has a first item. */
export function groupBy<T>(items: readonly T[], keyOf: (item: T) => string): [T, ...T[]][] {
  const groups = new Map<string, [T, ...T[]]>()
  for (const item of items) {
    const group = groups.get(keyOf(item))
    if (group) group.push(item)
    else groups.set(keyOf(item), [item])
  }
  return [...groups.values()]
}

/** Bodies that may be any of several. */
export function mergeContent(contents: readonly (Content | undefined)[]): Content | undefined {
  const entries = contents.flatMap((content) => Object.entries(content ?? {}))
  if (!entries.length) return undefined
  return Object.fromEntries(
    groupBy(entries, ([type]) => type).map((group) => {
      const [[type, first]] = group
      const schemas = group.flatMap(([, { schema }]) =>
        schema.anyOf && Object.keys(schema).length === 1 ? schema.anyOf : [schema],
      )
      return [type, { ...first, schema: combine('anyOf', schemas) }]
    }),
  )
}

/** Headers that may come from any of several. Of two with one name, in any case, the later counts. */
export function mergeHeaders(all: readonly Responses[string]['headers'][]): Responses[string]['headers'] {
  const entries = all.flatMap((headers) => Object.entries(headers ?? {}))
  const distinct = new Map(entries.map((entry) => [entry[0].toLowerCase(), entry]))
  return distinct.size ? Object.fromEntries(distinct.values()) : undefined
}

function mergeParameters(operations: readonly Operation[]): Parameter[] {
  return groupBy(
    operations.flatMap(({ parameters = [] }) => parameters),
    identify,
  ).map((group) => {
    const [first] = group
    const required = group.length === operations.length && group.every((each) => each.required)
    if (first.content) return { ...first, required, content: mergeContent(group.map(({ content }) => content)) }
    return {
      ...first,
      required,
      schema: combine(
        'anyOf',
        group.flatMap(({ schema }) => (schema ? [schema] : [])),
      ),
    }
  })
}

function mergeResponses(operations: readonly Operation[]): Responses {
  const entries = operations.flatMap(({ responses }) => Object.entries(responses))
  return Object.fromEntries(
    groupBy(entries, ([status]) => status).map((group) => {
      const [[status, first]] = group
      const headers = mergeHeaders(group.map(([, each]) => each.headers))
      return [status, { ...first, headers, content: mergeContent(group.map(([, { content }]) => content)) }]
    }),
  )
}

const nonEmpty = <T>(list: T[]): T[] | undefined => (list.length ? list : undefined)

/** One operation for the routes that share a path and a method. It requires only what all of them do. */
export function mergeOperations(operations: readonly Operation[]): Operation {
  const texts = (key: 'summary' | 'description', separator: string): string | undefined =>
    [...new Set(operations.flatMap((operation) => operation[key] ?? []))].join(separator) || undefined
  const content = mergeContent(operations.map(({ requestBody }) => requestBody?.content))
  // An empty requirement stands for the routes that need none.
  const ways = operations.flatMap(({ security }) => (security?.length ? security : {}))
  return {
    operationId: operations.find(({ operationId }) => operationId)?.operationId,
    summary: texts('summary', '; '),
    description: texts('description', '\n\n'),
    tags: nonEmpty([...new Set(operations.flatMap(({ tags = [] }) => tags))]),
    deprecated: operations.every(({ deprecated }) => deprecated) || undefined,
    security: operations.some(({ security }) => security?.length)
      ? groupBy(ways, (way) => JSON.stringify(way)).map(([way]) => way)
      : operations[0]?.security,
    parameters: nonEmpty(mergeParameters(operations)),
    requestBody: content && { required: operations.every(({ requestBody }) => requestBody?.required), content },
    responses: mergeResponses(operations),
  }
}
