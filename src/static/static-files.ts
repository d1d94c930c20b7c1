import { findHeader } from '../http/headers.ts'
import { parseAccept } from '../http/media-type.ts'
import { checkOptions } from '../http/options.ts'
import { encodeSegment } from '../http/path.ts'
import {
  type Answer,
  type Controller,
  controller,
  exchange as currentExchange,
  doc,
  type Exchange,
  forward,
  problem,
  redirect,
  UsageError,
} from '../index.ts'
import { unversioned } from '../versions/index.ts'
import { foundResource, noSuchFile } from './resource.ts'
import { type FileSource, findFile, isServable, type StoredFile } from './source.ts'

/** The last argument of `staticFiles`. */
export interface StaticFilesOptions {
  /** The `Cache-Control` header, or a function from a file's name to it. Default: the source's, else `no-cache`. */
  cacheControl?: string | ((name: string) => string)
  /** The file that stands for its folder. Default `index.html`. */
  index?: string | false
  /** The page for a browser that navigates to a path with no file, as a single-page app needs. */
  fallback?: string
}

/** Splits the canonical path where the route's `*` begins, and decodes the segments below. */
function locate({ path, route }: Exchange): { base: string; below: string[] } {
  const pattern = route?.path ?? ''
  if (/:\w+[?+]/.test(pattern)) {
    throw new UsageError(
      'bad-pattern',
      `staticFiles() cannot tell where a file's name starts in ${pattern}. Use no :name? or :name+ above it`,
    )
  }
  const depth = pattern.split('/').length - 1
  const segments = path === '/' ? [''] : path.split('/')
  return { base: segments.slice(0, depth).join('/'), below: segments.slice(depth).map(decodeURIComponent) }
}

/** Only the request's own URL still shows a trailing slash. */
const endsInSlash = ({ target }: Exchange): boolean => /^[^?]*\/(\?|$)/.test(target)

/** A file that stands in for another path is reached by a forward, so that its own interceptors run too. */
const pathOf = (name: string, base: string, { basePath }: Exchange): string =>
  `${base}/${name.split('/').map(encodeSegment).join('/')}`.slice(basePath.length)

async function redirectOf(source: FileSource, base: string, exchange: Exchange): Promise<Answer | undefined> {
  const path = exchange.path.slice(base.length).replace(/\/?$/, endsInSlash(exchange) ? '/' : '') || '/'
  const moved = await source.moved?.(path, exchange)
  // The rules are the site's own, and may name another host.
  return (
    moved &&
    redirect(
      moved.location.replace(/^(?=\/(?!\/))/, () => base),
      { status: moved.status, external: true },
    )
  )
}

const wantsPage = (exchange: Exchange): boolean =>
  parseAccept(exchange.header('accept')).some(({ type, quality }) => type === 'text/html' && quality > 0)

function checkArguments(source: FileSource, options: StaticFilesOptions): void {
  checkOptions('staticFiles()', options, 'cacheControl', 'index', 'fallback')
  const { index, fallback } = options
  const refuse = (advice: string): UsageError =>
    new UsageError('bad-option', `staticFiles(path, source, options) ${advice}`)
  if (typeof source?.find !== 'function') throw refuse("needs a source, such as directory('public') or assets()")
  if ([index, fallback].some((name) => name && !(typeof name === 'string' && isServable(name))))
    throw refuse("takes a file's name for index and fallback, such as 'index.html'")
}

/**
 * A controller that serves a source's files below a path. They pass through interceptors like any route.
 * @example
 * createApp({ controllers: [staticFiles('/static', directory('public'), { cacheControl: 'max-age=3600' })] })
 */
export function staticFiles<const Path extends string>(
  path: Path,
  source: FileSource,
  options: StaticFilesOptions = {},
): Controller<Path, never> {
  checkArguments(source, options)
  const { cacheControl, index = 'index.html', fallback } = options

  async function findPublic(name: string, exchange: Exchange): Promise<StoredFile | undefined> {
    const file = await findFile(source, name, exchange)
    return file?.private ? undefined : file
  }

  async function byName(name: string, base: string, exchange: Exchange): Promise<Answer | undefined> {
    const file = await findPublic(name, exchange)
    if (file) {
      const given = typeof cacheControl === 'function' ? cacheControl(name) : cacheControl
      const headers = { 'cache-control': given ?? findHeader(file.headers, 'cache-control') ?? 'no-cache' }
      return foundResource(file, name, { headers })
    }
    const moved = await redirectOf(source, base, exchange)
    if (moved) return moved
    const page = index && (name ? `${name}/${index}` : index)
    if (!(page && (await findPublic(page, exchange)))) return name === fallback ? noSuchFile() : undefined
    // The page's relative links need the trailing slash.
    if (endsInSlash(exchange)) return forward(pathOf(page, base, exchange))
    return redirect(`${exchange.path}/${exchange.search && `?${exchange.search}`}`)
  }

  async function staticFile(exchange: Exchange): Promise<Answer> {
    const { base, below } = locate(exchange)
    if (below.some((segment) => !segment || segment.startsWith('.'))) return noSuchFile()
    // Interceptors take `a%2Fb` for one segment, so it must not open the file `a/b`. It may still be a page's route.
    const isName = below.every((segment) => isServable(segment) && !segment.includes('/'))
    const found = isName && (await byName(below.join('/'), base, exchange))
    if (found || !fallback) return found || noSuchFile()
    const headers = { vary: 'Accept' }
    if (wantsPage(exchange)) return forward(pathOf(fallback, base, exchange), { headers })
    return problem(404, noSuchFile().detail, { headers })
  }

  // The route stays out of the client's types, as it stays out of the OpenAPI document.
  return controller(path.replace(/\/\*$/, '')).get(
    '/*',
    doc({ hidden: true }),
    unversioned(),
    currentExchange,
    staticFile,
  ) as never
}
