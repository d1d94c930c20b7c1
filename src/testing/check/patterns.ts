import * as fc from 'fast-check'

/** Takes the lookarounds and word boundaries out of a pattern, as fast-check makes no text for those. */
function simplify(source: string): { rest: string; wanted: string[] } {
  const wanted: string[] = []
  const captured: string[] = []
  const groups = [{ opening: '', text: '' }]
  for (const [token] of source.matchAll(/\\.|\[(?:\\.|[^\]])*\]|\((?:\?<?[=!])?|./gs)) {
    if (token.startsWith('(')) {
      groups.push({ opening: token, text: '' })
      continue
    }
    const closed = token === ')' ? groups.pop() : undefined
    const current = groups.at(-1)
    if (closed?.opening === '(?=') wanted.push(closed.text.replace(/^\.\*\??|\.\*$/g, ''))
    if (closed?.opening === '(' && !closed.text.startsWith('?:')) captured.push(`(${closed.text})`)
    if (!current || /^\\b$/i.test(token)) continue
    if (closed) current.text += closed.opening === '(' ? `(${closed.text})` : ''
    // A back-reference becomes its group again, and the two agree now and then.
    else current.text += (/^\\[1-9]$/.test(token) && captured[Number(token[1]) - 1]) || token
  }
  return { rest: groups[0]?.text ?? '', wanted }
}

/** Making one takes up to a tenth of a second, and a format's pattern recurs throughout an app. */
const made = new Map<string, fc.Arbitrary<string>[]>()

function matching(source: string, flags: string): fc.Arbitrary<string>[] {
  const key = `${flags}/${source}`
  try {
    if (!made.has(key)) made.set(key, [fc.stringMatching(new RegExp(source, flags))])
  } catch {
    // A syntax that fast-check lacks. Other text is tried, and the route is reported if none fits.
    made.set(key, [])
  }
  return made.get(key) ?? []
}

/** Kinds of text that are likely to match all the patterns: that of each, and that of all in a row. */
export function textsMatching(patterns: readonly RegExp[]): fc.Arbitrary<string>[] {
  const wholes: fc.Arbitrary<string>[] = []
  const pieces: fc.Arbitrary<string>[] = []
  for (const pattern of patterns) {
    const { rest, wanted } = simplify(pattern.source)
    const flags = /[uv]/.test(pattern.flags) ? 'u' : ''
    wholes.push(...matching(rest, flags))
    const floating = /^\^|\$$/.test(rest) ? wanted : [...wanted, rest]
    pieces.push(...floating.flatMap((piece) => matching(`^(?:${piece})$`, flags)))
  }
  if (!pieces.length) return wholes
  const joined = fc.tuple(...pieces).map((texts) => texts.join(''))
  return [joined, ...wholes, ...wholes.map((whole) => fc.tuple(joined, whole).map((texts) => texts.join('')))]
}
