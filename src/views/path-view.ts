// A view that is named by the request's path must not be a way round the checks on another path.

import { type Answer, type Exchange, passesBy, problem, redirect } from '../index.ts'

const extension = /(?<=[^/.])\.[^./]*$/
const language = /\.[a-z]{2,3}(-\w+)*$/i

/** The path below `basePath`, decoded and less its extension. */
export function nameFromPath({ path, basePath }: Exchange): string {
  const below = (path.startsWith(`${basePath}/`) || path === basePath ? path.slice(basePath.length) : path).slice(1)
  return decodeURIComponent(below).replace(extension, '') || 'index'
}

/** Under a pattern the visitor chooses the name. */
export const visitorChooses = ({ route }: Exchange): boolean => /(?<!\\):|\*/.test(route?.path ?? '*')

/** `/:page.html` gives each template one path, unless `/:page` is there too. */
function hasOneSpelling({ route, routes }: Exchange): boolean {
  const bare = route?.path.replace(/\.\w+$/, '')
  return bare !== route?.path && !routes.some(({ path }) => path === bare)
}

/** The answer for a path that is a second spelling of a protected one. */
export function refuseAlias(exchange: Exchange): Answer | undefined {
  const { path, basePath, search } = exchange
  // Interceptors take `a%2Fb` for one segment, so it must not name the template `a/b`.
  if (path.includes('%2F')) return problem(404)
  if (path === (basePath || '/')) return undefined
  const stem = path.replace(extension, '')
  // `pay.zh.html` names the Chinese template of `pay`.
  const page = stem.replace(language, '')
  const others = hasOneSpelling(exchange)
    ? [page + path.slice(stem.length)]
    : [stem, page, page === `${basePath}/index` ? basePath || '/' : page]
  if (others.some((other) => passesBy(exchange, other))) return problem(404)
  const withHtml = `${page}.html`
  return passesBy(exchange, withHtml) ? redirect(withHtml + (search && `?${search}`)) : undefined
}
