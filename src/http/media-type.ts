import { type HttpError, problem } from './http-error.ts'

/** One entry of an `Accept` header. */
export interface MediaRange {
  type: string
  quality: number
}

/** A media type in lower case, without its parameters. */
export function essence(type: string): string {
  const end = type.indexOf(';')
  return (end < 0 ? type : type.slice(0, end)).trim().toLowerCase()
}

/** Whether a range such as `text/*` or `application/*+json` covers a type. */
export function covers(range: string, type: string): boolean {
  if (range === type || range === '*/*') return true
  const star = range.indexOf('*')
  return star > 0 && type.startsWith(range.slice(0, star)) && type.endsWith(range.slice(star + 1))
}

/** From 1 for the range of all types to 4 for a concrete one. */
export const specificity = (range: string): number =>
  range === '*/*' ? 1 : range.endsWith('*') ? 2 : range.includes('*') ? 3 : 4

/**
 * The ranges of an `Accept` header, best first. A header with no readable entry accepts anything.
 * Parameters other than `q` are ignored, as Spring ignores them: `application/json; charset=utf-8` is JSON.
 */
export function parseAccept(header = ''): readonly MediaRange[] {
  const ranges = header
    .replace(/"[^"]*"/g, '')
    .split(',')
    .map((entry) => ({ type: essence(entry), quality: Number(/;\s*q=(\d*\.?\d+)/i.exec(entry)?.[1] ?? 1) }))
    .filter(({ type }) => /^[\w!#$&^.+*-]+\/[\w!#$&^.+*-]+$/.test(type))
    .sort((a, b) => b.quality - a.quality || specificity(b.type) - specificity(a.type))
  return ranges.length ? ranges : [{ type: '*/*', quality: 1 }]
}

/** The place in `ranges` of the most specific one that covers `type`; `Infinity` if it is refused. */
export function preference(ranges: readonly MediaRange[], type: string): number {
  let place = Infinity
  let best = 0
  for (const [index, range] of ranges.entries()) {
    if (covers(range.type, type) && specificity(range.type) > best) {
      best = specificity(range.type)
      place = range.quality > 0 ? index : Infinity
    }
  }
  return place
}

const refusal = (status: number, lead: string, types: readonly string[]): HttpError => {
  const accept = [...new Set(types)].join(', ')
  return problem(status, `${lead} ${accept}.`, { headers: { accept } })
}

export const unsupportedType = (types: readonly string[]): HttpError =>
  refusal(415, 'Content-Type must be one of:', types)

export const notAcceptable = (types: readonly string[]): HttpError => refusal(406, 'Accept must allow one of:', types)

/** Multipart bodies have a size limit of their own. */
export const isMultipart = (header = ''): boolean => /^multipart\//i.test(header)
