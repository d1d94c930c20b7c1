import type { Route } from '../index.ts'

const SHOWN_PATHS = 3
/** The comparison takes time by the product of two lengths, and one of them is the client's choice. */
const COMPARED_CHARACTERS = 200

/** The fewest insertions, deletions and replacements that turn one text into the other. */
function editDistance(from: string, to: string): number {
  let row = Array.from({ length: to.length + 1 }, (_, index) => index)
  for (const letter of from) {
    let diagonal = Number.POSITIVE_INFINITY
    let left = Number.POSITIVE_INFINITY
    row = row.map((above, index) => {
      left = Math.min(above + 1, left + 1, diagonal + (letter === to[index - 1] ? 0 : 1))
      diagonal = above
      return left
    })
  }
  return row.at(-1) ?? 0
}

/** A variable takes the path's own segment, counted from the start or else from the end, as a prefix may be missing. */
function distanceTo(pattern: string, path: string): number {
  const parts = pattern.toLowerCase().split('/')
  const segments = path.split('/')
  const filled = (shift: number): string =>
    parts.map((part, index) => (/[:*]/.test(part) ? (segments[index + shift] ?? '*') : part)).join('/')
  return Math.min(editDistance(path, filled(0)), editDistance(path, filled(segments.length - parts.length)))
}

/** The routes at the few patterns that are most like a path, the closest first. */
export function nearestRoutes(routes: readonly Route[], path: string): Route[] {
  const asked = path.slice(0, COMPARED_CHARACTERS).toLowerCase()
  // A pattern that takes any path is like all of them, and so no hint.
  const patterns = new Set(routes.map((route) => route.path).filter((pattern) => pattern !== '/*'))
  return [...patterns]
    .map((pattern) => ({ pattern, distance: distanceTo(pattern, asked) }))
    .sort((a, b) => a.distance - b.distance)
    .slice(0, SHOWN_PATHS)
    .flatMap(({ pattern }) => routes.filter((route) => route.path === pattern))
}
