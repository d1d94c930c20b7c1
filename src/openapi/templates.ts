import { encodeSegment } from '../http/path.ts'

/** One form of a route's path. OpenAPI has no optional variables, so a pattern may need several. */
export interface Template {
  /** With `{}` for each variable. OpenAPI counts paths of one shape as the same path. */
  shape: string
  /** `greedy` where the value may span segments. */
  variables: { name: string; greedy: boolean }[]
}

const optional = /[/.]?:[A-Za-z_]\w*\?/
const variable = /(:[A-Za-z_]\w*\+?|\*)/

function formsOf(path: string): string[] {
  if (optional.test(path))
    return [path.replace(optional, (part) => part.slice(0, -1)), path.replace(optional, '')].flatMap(formsOf)
  // A wildcard also matches nothing, which a template's variable cannot.
  return path.includes('*') ? [path, path.replace(/\/\*(?=\/|$)|\*/, '')] : [path]
}

const spell = (literal: string): string =>
  literal.replace(/[^/]+/g, (text) => encodeSegment(text.replace(/(%[\da-f]{2})+/gi, decodeURIComponent)))

/** The templates that a pattern stands for, longest first. */
export function templatesOf(path: string): Template[] {
  const templates = formsOf(path.replaceAll('\\:', '%3A')).map((form) => {
    const pieces = form.split(variable)
    const wildcard = path.includes(':wildcard') ? '*' : 'wildcard'
    return {
      shape: pieces.map((piece, index) => (index % 2 ? '{}' : spell(piece))).join('') || '/',
      variables: pieces
        .filter((_, index) => index % 2)
        .map((piece) => ({ name: piece === '*' ? wildcard : piece.replace(/[:+]/g, ''), greedy: /[*+]/.test(piece) })),
    }
  })
  return templates.filter((template) => templates.find(({ shape }) => shape === template.shape) === template)
}

/** `/user/{id}` */
export function formatTemplate({ shape, variables }: Template): string {
  let index = 0
  return shape.replaceAll('{}', () => `{${variables[index++]?.name}}`)
}
