import { encodeText } from '../http/streams.ts'
import {
  type Controller,
  controller,
  doc,
  type Exchange,
  exchange,
  forwardedPrefix,
  type HttpError,
  problem,
  type Reply,
  type Route,
  reply,
} from '../index.ts'
import { type ApiVersion, unversioned, versionsOf } from '../versions/index.ts'
import { checkDocumentOptions, describeRoutes } from './document.ts'
import type { OpenApiOptions } from './types.ts'

/** What one app has been asked for so far. */
interface Shelf {
  versions: readonly ApiVersion[]
  documents: Map<string | undefined, Uint8Array>
}

/** A document whose paths are below what a proxy strips. It is not kept, as a header chooses that. */
const servedBelow = (url: string, document: Uint8Array): Uint8Array =>
  encodeText(JSON.stringify({ ...JSON.parse(new TextDecoder().decode(document)), servers: [{ url }] }))

/**
 * A controller that serves the document of its app at `/openapi.json`. It is made at the first request. Under
 * `apiVersions`, each version has its own, such as `/openapi.json?version=1.2`.
 * @example
 * createApp({ controllers: [user, openApi({ info: { title: 'Users', version: '1.0.0' } })] })
 */
export function openApi(options: OpenApiOptions = {}): Controller<'', never> {
  checkDocumentOptions('openApi()', options)
  // One controller may serve in several apps.
  const shelves = new WeakMap<readonly Route[], Shelf>()
  function openApiJson({ routes, query }: Exchange, prefix: string): Reply<Uint8Array> | HttpError {
    const shelf: Shelf = shelves.get(routes) ?? { versions: versionsOf(routes), documents: new Map() }
    shelves.set(routes, shelf)
    const { versions, documents } = shelf
    const asked = versions.length ? query.get('version') : null
    const version = asked ? versions.find((each) => each.is(asked))?.name : options.version
    if (asked && !version)
      return problem(404, `The API has the versions ${versions.map(({ name }) => name).join(', ')}.`)
    const bytes = documents.get(version) ?? encodeText(JSON.stringify(describeRoutes(routes, { ...options, version })))
    documents.set(version, bytes)
    const sent = prefix && !options.servers ? servedBelow(prefix, bytes) : bytes
    // As bytes, it passes envelopes and other advice untouched.
    return reply(sent, { headers: { 'content-type': 'application/json' } })
  }
  const routes = controller().get(
    '/openapi.json',
    doc({ hidden: true }),
    unversioned(),
    exchange,
    forwardedPrefix,
    openApiJson,
  )
  // The route is hidden from the typed client, as it is from the document.
  return routes as Controller<'', never>
}
