import type { Place } from '../contracts/binding-error.ts'
import type { Exchange } from '../contracts/exchange.ts'
import type { Path } from '../http/field-path.ts'
import type { Limits } from '../http/limits.ts'
import type { Shape, Validate } from './shape.ts'

/** The ways in which one text can fail before a schema sees it, with their default messages. */
export const scalarFaults = {
  required: 'Required',
  number: 'Expected a number in decimal notation',
  exact: 'Too large to be held exactly as a number',
  bigint: 'Expected a whole number in decimal notation',
  boolean: 'Expected true/false, on/off, yes/no or 1/0',
  date: 'Expected a real date in ISO 8601 format, such as 2026-01-31T09:30:00Z',
}

/** A way in which text fails before a schema sees it. */
export type Fault =
  'required' | 'single' | 'number' | 'exact' | 'bigint' | 'boolean' | 'date' | 'text' | 'file' | 'json'

/** Something that is wrong with an input. */
export interface Finding {
  path: Path
  message: string
  place?: Place | undefined
}

/** A value that failed before its schema saw it. */
export interface Rejection extends Omit<Finding, 'message'> {
  fault: Fault
  /** Takes the place of the fault's own. An empty one only marks a stand-in, and is not listed. */
  message?: string | undefined
}

/** What one resolver learns while it converts its input. */
export interface Report {
  readonly limits: Limits
  readonly exchange?: Exchange
  faults?: Rejection[]
  /** The text that was sent, by path. It is only gathered once binding has failed. */
  input?: Record<string, string>
  /** The default messages, where more can go wrong than with one text. */
  messages?: Record<Fault, string>
  /** Runs the schema, where zod is not to be left alone with the value. */
  validate?: Validate
}

/**
 * Notes a fault, in the schema's own words if it has any. It gives a stand-in that the schema rejects, so that no
 * refinement runs on half an object.
 */
export function reject({ def }: Shape, input: unknown, path: Path, report: Report, fault: Fault): number {
  const own = def.error?.({ code: 'invalid_type', expected: def.type, input, path })
  report.faults ??= []
  report.faults.push({ path, fault, message: typeof own === 'string' ? own : own?.message })
  return NaN
}

export const isWithin = (path: Path, outer: Path): boolean => outer.every((key, index) => key === path[index])
