import type { Doc, Route, Schema } from '../index.ts'
import { type Components, combine } from './components.ts'
import { envelopeOf, wrapSchema } from './envelope.ts'
import type { Content, JsonSchema } from './types.ts'

type Problems = NonNullable<Doc['problems']>

/** The members that a `BindingError` adds to a problem. */
const bindingMembers: JsonSchema = {
  type: 'object',
  properties: {
    errors: {
      type: 'array',
      items: {
        type: 'object',
        properties: {
          in: { type: 'string', enum: ['path', 'query', 'header', 'cookie', 'body', 'form'] },
          path: { type: 'string' },
          message: { type: 'string' },
        },
        required: ['in', 'path', 'message'],
      },
    },
  },
}

/** An RFC 9457 body. With `binding`, it may list the values that were rejected. */
const problemSchema = (binding: boolean): JsonSchema => ({
  id: binding ? 'BindingProblem' : 'Problem',
  type: 'object',
  properties: {
    type: { type: 'string', format: 'uri-reference' },
    title: { type: 'string' },
    status: { type: 'integer' },
    detail: { type: 'string' },
    ...(binding && bindingMembers.properties),
  },
  required: ['type', 'title', 'status'],
})

/** What a problem type adds to a problem. An envelope takes `code` out of these, for its own. */
function membersOf({ kind, schema }: Problems[number], enveloped: boolean, components: Components): JsonSchema {
  const type = { type: 'object', properties: { type: { type: 'string', const: kind } }, required: ['type'] }
  if (!schema) return type
  // The members stand beside the problem's own, which a strict object would refuse.
  const { additionalProperties: _closed, ...own } = components.resolve(components.describe(schema, 'output'))
  const required = (own.required ?? []).filter((name) => name !== 'type' && !(enveloped && name === 'code'))
  return { ...own, ...type, properties: { ...own.properties, ...type.properties }, required: ['type', ...required] }
}

const pascalCase = (name: string): string => name.replace(/(?:^|[._-]+)(.?)/g, (_all, first) => first.toUpperCase())

/** The body of a failure. A plain problem stays among the choices, as any step may answer with the same status. */
export function errorContent(
  route: Route,
  status: string,
  problems: Problems,
  errorBody: Schema | undefined,
  components: Components,
): Content {
  const envelope = envelopeOf(route)
  const binding = status === '400'
  const own = errorBody && components.describe(errorBody, 'output')
  const declared = own ? [] : problems.filter((each) => `${each.status}` === status)
  if (envelope) {
    const plain = own ?? { ...(binding && bindingMembers), type: ['object', 'null'] }
    const data = combine('anyOf', [...declared.map((each) => membersOf(each, true, components)), plain])
    return { 'application/json': { schema: wrapSchema(envelope, data, 'error', components) } }
  }
  if (own) return { 'application/json': { schema: own } }
  const plain = components.adopt(problemSchema(binding), 'output')
  const bodies = declared.map((each) => {
    const members = membersOf(each, false, components)
    const { properties, required = [] } = problemSchema(false)
    const body = {
      ...members,
      id: `${pascalCase(each.kind)}Problem`,
      properties: { ...properties, ...members.properties, status: { type: 'integer', const: each.status } },
      required: [...new Set([...required, ...(members.required ?? [])])],
    }
    return components.adopt(body, 'output')
  })
  // A body under a declared name has to be the declared one.
  const names = { properties: { type: { enum: [...new Set(declared.map(({ kind }) => kind))] } } }
  const schema = bodies.length ? combine('anyOf', [...bodies, { ...plain, not: names }]) : plain
  return { 'application/problem+json': { schema } }
}
