// Follows JavaScript far enough to know what a value would be part of.

/**
 * What is open, innermost last: a quote, `{`, `/` for a regular expression, `[` for a class in one, `*` for a block
 * comment and `-` for a line comment.
 */
export type Nesting = string

const closers: Record<string, string> = { '*': '*/', '-': '\n', '[': ']', '{': '}' }
const openers: Record<string, string> = { '/*': '*', '//': '-' }

export const inCode = (open: Nesting): boolean => open === '' || open.endsWith('{')

const inComment = (open: Nesting): boolean => open.endsWith('*') || open.endsWith('-')

/** A slash divides after a value, and otherwise starts a regular expression. */
const expectsValue = (before: string): boolean =>
  /(?:[(,=:[!&|?{};<>*%^~]|(?<![+-])[+-]|\b(?:return|typeof|case|else))$/.test(before.slice(-8))

/** What is open after some more of a script. */
export function followScript(nesting: Nesting, code: string): Nesting {
  let open = nesting
  // Where the code so far ends, without the comments and spaces after it.
  let end = 0
  for (let index = 0; index < code.length; index++) {
    const inner = open.slice(-1)
    const sign = code.charAt(index)
    const pair = code.slice(index, index + 2)
    const closer = closers[inner] ?? inner
    if (inner && code.startsWith(closer, index)) {
      open = open.slice(0, -1)
      index += closer.length - 1
    } else if (inCode(open)) {
      if (pair in openers) {
        open += openers[pair]
        index++
      } else if ('\'"`{'.includes(sign) || (sign === '/' && expectsValue(code.slice(0, end)))) open += sign
    } else if (sign === '\\' && !inComment(inner)) index++
    else if (inner === '/' && sign === '[') open += sign
    else if (inner === '`' && sign === '$' && code[index + 1] === '{') open += code[++index]
    if (!inComment(inner) && !inComment(open) && sign.trim()) end = index + 1
  }
  return open
}

export const unicodeEscape = (sign: string): string => `\\u${sign.charCodeAt(0).toString(16).padStart(4, '0')}`

const specialIn: Record<string, RegExp> = {
  '"': /["\\\p{Cc}\u2028\u2029]/gu,
  "'": /['\\\p{Cc}\u2028\u2029]/gu,
  '`': /[`\\\r\0]|\$(?=\{|$)|^\{/g,
}

function isJsonList(text: string): boolean {
  try {
    return Array.isArray(JSON.parse(`[${text}]`))
  } catch {
    return false
  }
}

/** A value as data in a script, or `undefined` where it could only be code. */
export function scriptData(text: string, open: Nesting): string | undefined {
  if (inCode(open)) return /^[\w$]*$/.test(text) || isJsonList(text) ? text : undefined
  const inner = open.slice(-1)
  const special = specialIn[inner] ?? (inComment(inner) ? /[\r\n\u2028\u2029*]|^\//g : /[^\w -]/g)
  return text.replace(special, unicodeEscape)
}
