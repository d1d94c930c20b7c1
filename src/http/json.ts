import { type Limits, overLimit } from './limits.ts'

/** Whether a text has too few opening brackets to be deeper than `most`. It is far quicker to tell than the depth. */
function hasFewLevels(text: string, most: number): boolean {
  let levels = 0
  for (const bracket of '[{') {
    for (let at = text.indexOf(bracket); at >= 0; at = text.indexOf(bracket, at + 1)) {
      // The next row of a list, after `},` or `],`, adds no level, whether or not the three are inside a string.
      const isNextRow = at > 1 && text[at - 1] === ',' && (text.charCodeAt(at - 2) | 32) === 125
      if (!isNextRow && ++levels > most) return false
    }
  }
  return true
}

function checkDepth(text: string, limits: Limits): void {
  for (let index = 0, depth = 0, end = text.length; index < end; index++) {
    const code = text.charCodeAt(index)
    if (code === 34) {
      // Skips a string, and each character after a backslash in it.
      for (let inner = 0; ++index < end && inner !== 34; index += inner === 92 ? 1 : 0) inner = text.charCodeAt(index)
      index--
    } else if ((code | 32) === 123) {
      if (++depth > limits.depth) throw overLimit('depth', limits)
    } else if ((code | 32) === 125) depth--
  }
}

/** `JSON.parse`, after a check of the nesting that comes before any memory is spent. */
export function parseJson(text: string, limits: Limits): unknown {
  // A short text cannot both open and close too many levels.
  if (text.length > limits.depth * 2 && !hasFewLevels(text, limits.depth)) checkDepth(text, limits)
  return JSON.parse(text)
}
