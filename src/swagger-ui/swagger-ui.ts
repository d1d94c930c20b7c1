import { createRequire } from 'node:module'
import { dirname } from 'node:path'
import { checkOptions } from '../http/options.ts'
import { encodeText } from '../http/streams.ts'
import { type Controller, controller, doc, type Exchange, exchange, type Reply, reply, UsageError } from '../index.ts'
import { directory } from '../node/directory.ts'
import { type FileSource, staticFiles } from '../static/index.ts'
import { unversioned, versionsOf } from '../versions/index.ts'
import { page, script, styles, versionLinks } from './page.ts'

/** The argument of `swaggerUi`. */
export interface SwaggerUiOptions {
  /** Where the page is served. Default `/docs`. */
  path?: string
  /** The URL of the document. Default: the app's first route that ends in `/openapi.json`. */
  document?: string
}

const needed = ['favicon-32x32.png', 'swagger-ui.css', 'swagger-ui-bundle.js']

function installedFolder(): string {
  try {
    return dirname(createRequire(import.meta.url).resolve('swagger-ui-dist/package.json'))
  } catch {
    throw new UsageError(
      'missing-add-on',
      'swaggerUi() serves the files of a package. Run: npm install swagger-ui-dist',
    )
  }
}

/** The package also has pages of its own, which would load a document from the internet. */
function assets(): FileSource {
  const files = directory(installedFolder())
  return { find: async (name, current) => (needed.includes(name) ? files.find(name, current) : undefined) }
}

function documentPath({ routes }: Exchange): string {
  const route = routes.find(({ method, path }) => method === 'GET' && path.endsWith('/openapi.json'))
  if (route) return route.path
  throw new UsageError('missing-add-on', 'swaggerUi() has no document to show. Add openApi() to the controllers')
}

/** As bytes, it passes envelopes and other advice untouched. */
const text = (type: string, content: string): Reply<Uint8Array> =>
  reply(encodeText(content), { headers: { 'content-type': `${type}; charset=utf-8` } })

const inAttribute = (url: string): string => url.replaceAll('&', '&amp;').replaceAll('"', '%22')

/**
 * A controller that serves Swagger UI, from the installed `swagger-ui-dist` and with no request to the internet.
 * @example
 * createApp({ controllers: [user, openApi(), swaggerUi()] })
 */
export function swaggerUi(options: SwaggerUiOptions = {}): Controller<string, never> {
  if (typeof options !== 'object') throw new UsageError('bad-option', `Write swaggerUi({ path: '${options}' })`)
  checkOptions('swaggerUi()', options, 'path', 'document')
  const { path = '/docs', document } = options

  function swaggerUiPage(current: Exchange): Reply<Uint8Array> {
    // Relative links also hold behind a proxy that strips a prefix.
    const depth = current.target.replace(/\?.*/s, '').split('/').length - 2
    const root = ['.', ...Array(depth).fill('..')].join('/')
    const folder = root + current.path.replace(/\/$/, '')
    const versions = document ? [] : versionsOf(current.routes)
    const shown = versions.find((each) => each.is(current.query.get('version') ?? ''))?.name
    const url = document ?? root + documentPath(current) + (shown ? `?version=${shown}` : '')
    const links = versionLinks(
      versions.map(({ name }) => name),
      shown,
    )
    return text('text/html', page(inAttribute(folder), inAttribute(url), links))
  }
  const swaggerUiScript = (): Reply<Uint8Array> => text('text/javascript', script)
  const swaggerUiStyles = (): Reply<Uint8Array> => text('text/css', styles)

  // The routes stay out of the client's types, as they stay out of the document.
  return controller(path)
    .use(doc({ hidden: true }), unversioned())
    .get('/', exchange, swaggerUiPage)
    .get('/page.js', swaggerUiScript)
    .get('/page.css', swaggerUiStyles)
    .mount(staticFiles('/assets', assets(), { index: false })) as never
}
