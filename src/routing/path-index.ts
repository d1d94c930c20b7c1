import { CAPTURE, LITERAL, MIXED, type Pattern } from './pattern.ts'

/** A tree of segments. It narrows the routes to the few that are worth trying. */
export interface PathIndex<T> {
  /** With no prototype. Its keys are interned, so a full one is about as quick as a nearly empty one. */
  literals?: Record<string, PathIndex<T>>
  mixed?: PathIndex<T>
  variable?: PathIndex<T>
  /** Entries that end here. */
  exact: readonly T[]
  /** Entries that take any number of segments from here. */
  open: readonly T[]
}

const none: readonly never[] = []

const emptyNode = <T>(): PathIndex<T> => ({
  literals: undefined,
  mixed: undefined,
  variable: undefined,
  exact: none,
  open: none,
})

/** Entries that share a node keep their order. */
export function indexPaths<T extends { pattern: Pattern }>(entries: readonly T[]): PathIndex<T> {
  const root = emptyNode<T>()
  for (const entry of entries) {
    let node = root
    let list: 'exact' | 'open' = 'exact'
    for (const { kind, text } of entry.pattern.segments) {
      if (kind >= CAPTURE) {
        list = 'open'
        break
      }
      if (kind === LITERAL) {
        node.literals ??= Object.create(null) as Record<string, PathIndex<T>>
        node.literals[text] ??= emptyNode()
        node = node.literals[text]
      } else {
        const branch = kind === MIXED ? 'mixed' : 'variable'
        node[branch] ??= emptyNode()
        node = node[branch]
      }
    }
    node[list] = node[list].concat(entry)
  }
  return root
}

const concat = <T>(a: readonly T[], b: readonly T[]): readonly T[] => (a.length ? (b.length ? a.concat(b) : a) : b)

/**
 * The entries that may match a canonical path, most specific first. One that has only literals and whole
 * variables does match. The segments that were read are left in `segments`.
 */
export function candidates<T>(
  node: PathIndex<T>,
  path: string,
  segments: string[] = [],
  depth = 0,
  start = 1,
): readonly T[] {
  if (start > path.length || path === '/') return concat(node.exact, node.open)
  let end = path.indexOf('/', start)
  if (end < 0) end = path.length
  let found: readonly T[] = none
  if (end > start) {
    const text = path.slice(start, end)
    const literal = node.literals?.[text]
    segments[depth++] = text
    if (literal) found = candidates(literal, path, segments, depth, end + 1)
    if (node.mixed) found = concat(found, candidates(node.mixed, path, segments, depth, end + 1))
    if (node.variable) found = concat(found, candidates(node.variable, path, segments, depth, end + 1))
  }
  return concat(found, node.open)
}
