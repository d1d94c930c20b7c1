/** Whether a path is sure to have nothing to escape or unescape, and no dot segment. It beats a regular expression. */
function isPlain(path: string): boolean {
  for (let index = 0, previous = 0; index < path.length; index++) {
    const code = path.charCodeAt(index)
    // From & to ;, from @ to Z, from a to z, and _.
    const safe = (code > 37 && code < 60) || (code > 63 && code < 91) || (code > 96 && code < 123) || code === 95
    if (!safe || (code === 46 && previous === 47)) return false
    previous = code
  }
  return true
}

/** The one spelling of a segment's text: escapes only where a URL needs them, in upper case. */
export const encodeSegment = (text: string): string => encodeURI(text).replace(/[/?#]/g, encodeURIComponent)

/**
 * The path that routes, interceptors and static files all see, or `undefined` if an escape is broken.
 * Dot segments and backslashes are treated as `new URL` treats them.
 */
export function canonicalPath(raw: string): string | undefined {
  let path = raw
  try {
    // The leading dot segment keeps Node 20 off a short cut, which misses those that follow a name such as `.a`.
    if (!isPlain(raw))
      path = new URL(`http://h/.${raw}`).pathname.replace(/[^/]+/g, (segment) =>
        encodeSegment(decodeURIComponent(segment)),
      )
  } catch {
    return undefined
  }
  // `//` is kept, so it must not shrink to the root.
  return path.length > 2 && path[path.length - 1] === '/' ? path.slice(0, -1) : path
}

/** Escapes what a `Location` header cannot hold, and leaves existing escapes alone. */
export const encodeLocation = (target: string): string =>
  isPlain(target)
    ? target
    : target.replace(/%(?![\da-f]{2})|[^\w\-.~!$&'()*+,;=:@/?#[\]%]+/gi, (text) =>
        encodeURIComponent(text.toWellFormed()),
      )
