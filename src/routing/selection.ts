import type { PathSelection } from '../contracts/chain.ts'
import { candidates, indexPaths } from './path-index.ts'
import { joinPaths, matchPattern, mayOverlap, type Pattern, parsePatterns } from './pattern.ts'

/** What `selectPaths` gives. */
export interface SelectedPaths {
  /** Whether a request's `path` is in. */
  has(path: string): boolean
  /** Whether `include` may cover some of the paths of a route, given its `path`. It errs towards yes. */
  reaches(pattern: string): boolean
}

function matcher(patterns: readonly Pattern[]): (path: string) => boolean {
  const index = indexPaths(patterns.map((pattern) => ({ pattern })))
  return (path) => candidates(index, path).some(({ pattern }) => matchPattern(pattern, path))
}

// A mounted router may ignore extra trailing slashes, so they must not take a path out of `include`.
const trimmed = (path: string): string => path.replace(/(?<!\/)\/+$/, '') || '/'

/**
 * Reads `include` and `exclude` as filters and interceptors do, for an extension of your own.
 * @example
 * const paths = selectPaths({ include: '/admin/*' }, route.basePath)
 * if (paths.reaches(route.path)) route.step({ run: ({ path }) => (paths.has(path) ? problem(403) : undefined) })
 */
export function selectPaths({ include, exclude }: PathSelection, basePath: string): SelectedPaths {
  const parse = (paths: PathSelection['include']): Pattern[] =>
    [paths ?? []].flat().flatMap((path) => parsePatterns(joinPaths(basePath, path)))
  const included = parse(include)
  const isIncluded = matcher(included)
  const isExcluded = matcher(parse(exclude))
  const all = include === undefined
  return {
    has:
      include || exclude
        ? (path) => (all || isIncluded(path) || (path.endsWith('/') && isIncluded(trimmed(path)))) && !isExcluded(path)
        : () => true,
    reaches: (pattern) => all || parsePatterns(pattern).some((own) => included.some((each) => mayOverlap(each, own))),
  }
}
