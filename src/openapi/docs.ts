import { isRead } from '../http/conditional.ts'
import { type Doc, doc, preconditions, type Route } from '../index.ts'
import { withNeeds } from './inputs.ts'

const conditionalRead: Doc = {
  responses: { 304: 'Not Modified', 412: 'Precondition Failed' },
  parameters: [
    { in: 'header', name: 'If-None-Match', description: 'The ETag of a copy. If that is current, the answer is 304.' },
    { in: 'header', name: 'If-Modified-Since', description: 'The same, by the Last-Modified of a copy.' },
  ],
  headers: [{ name: 'ETag' }, { name: 'Last-Modified' }, { name: 'ETag', status: 304 }],
}

const conditionalWrite: Doc = {
  responses: { 412: 'Precondition Failed' },
  parameters: [
    { in: 'header', name: 'If-Match', description: 'The ETag that the resource must still have.' },
    { in: 'header', name: 'If-None-Match', description: 'With *, the resource must not exist yet.' },
    { in: 'header', name: 'If-Unmodified-Since', description: 'The resource must not have changed since this date.' },
  ],
}

/** All that is said of a route: by its resolvers, then by `doc` from the outside in. The last value wins, and lists add up. */
export function docOf(route: Route, method: string): Doc {
  const conditional = isRead(method) ? conditionalRead : conditionalWrite
  const docs = [
    ...(route.status === 201 ? [{ headers: [{ name: 'Location', status: 201 }] }] : []),
    ...[...withNeeds(route.resolvers)].flatMap(
      (each) => (each === preconditions ? conditional : each.metadata.doc) ?? [],
    ),
    ...route.extensions(doc).toReversed(),
  ] as Doc[]
  return Object.assign({}, ...docs, {
    tags: docs.flatMap(({ tags = [] }) => tags),
    responses: Object.assign({}, ...docs.map(({ responses }) => responses)),
    headers: docs.flatMap(({ headers = [] }) => headers),
    parameters: docs.flatMap(({ parameters = [] }) => parameters),
    problems: docs.flatMap(({ problems = [] }) => problems),
  })
}
