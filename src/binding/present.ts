import type { BindingIssue } from '../contracts/binding-error.ts'
import { formatPath, type Path } from '../http/field-path.ts'
import type { Binding } from './binding.ts'
import { type Finding, isWithin } from './report.ts'
import type { Present } from './validate.ts'

// A key or a message may echo megabytes of input, and would do so in each of a hundred errors.
const LONGEST_PATH = 200
const LONGEST_MESSAGE = 500

const clip = (text: string, most: number): string => (text.length > most ? `${text.slice(0, most - 1)}…` : text)

const shortPath = (path: Path): string =>
  clip(formatPath(path.map((key) => (typeof key === 'string' ? clip(key, LONGEST_PATH) : key))), LONGEST_PATH)

export const isLong = ({ path, message }: BindingIssue): boolean =>
  path.length + message.length > LONGEST_PATH + LONGEST_MESSAGE

/** Keeps each error short, and says where in a file it is. */
export const present: Present = (source, found, report) => {
  const files = (report as Partial<Binding>).progress?.files
  function toIssue({ path, message: whole, place: known }: Finding): BindingIssue {
    const message = clip(whole, LONGEST_MESSAGE)
    const issue = { in: source, path: shortPath(path), message }
    const file = files?.findLast((each) => isWithin(path, each.path))
    const place = known ?? file?.locate(path.slice(file.path.length))
    if (!place) return issue
    const label = clip(typeof place === 'string' ? place : place.label, LONGEST_PATH)
    const located = { ...issue, message: `${label}: ${message}` }
    return typeof place === 'string' ? located : { ...located, place: { ...place, reason: message } }
  }
  return found.filter((each) => each.message || !('fault' in each)).map(toIssue)
}
