import type { Exchange } from '../contracts/exchange.ts'
import type { Source } from '../contracts/resolver.ts'
import type { Limits } from '../http/limits.ts'

export type Path = readonly PropertyKey[]

/** The ways in which text can fail before a schema sees it, with their default messages. */
export const faults = {
  required: 'Required',
  single: 'Expected a single value',
  number: 'Expected a number in decimal notation',
  exact: 'Too large to be held exactly as a number',
  bigint: 'Expected a whole number in decimal notation',
  boolean: 'Expected true/false, on/off, yes/no or 1/0',
  date: 'Expected a real date in ISO 8601 format, such as 2026-01-31T09:30:00Z',
  text: 'Expected text',
  file: 'Expected a file, sent as multipart/form-data',
  json: 'Expected fields or valid JSON',
}

/** A way in which text fails before a schema sees it. */
export type Fault = keyof typeof faults

/** A value that failed before a schema saw it. A `message` takes the place of the fault's. */
export interface Rejection {
  path: Path
  fault: Fault
  message?: string | undefined
}

/** What one resolver learns while it converts its input. */
export interface Report {
  readonly limits: Limits
  readonly source: Source
  readonly exchange?: Exchange
  faults?: Rejection[]
  /** For the uploads that converters read: the readings that are under way, and how each file names a place. */
  files?: { waits: Promise<unknown>[]; places: { path: Path; locate: Report['locate'] }[] }
  /** The text that was sent, by path. It is only gathered once binding has failed. */
  input?: Record<string, string>
  /** The union whose members are being tried, and on what. */
  union?: { shape: object; node: unknown }
  /** A field was read as JSON. */
  json?: boolean
  /** Names a place in the terms of the body's format, such as a row and a column. */
  locate?: ((path: Path) => string | undefined) | undefined
}

/** Notes a fault. It gives a stand-in that the schema rejects, so that no refinement runs on half an object. */
export function reject(report: Report, path: Path, fault: Fault, message?: string): number {
  report.faults ??= []
  report.faults.push({ path, fault, message })
  return NaN
}

export const isWithin = (path: Path, outer: Path): boolean => outer.every((key, index) => key === path[index])

/** `items[0].qty` */
export const formatPath = (path: Path): string =>
  path.reduce<string>(
    (text, key) => (typeof key === 'number' ? `${text}[${key}]` : `${text}${text && '.'}${String(key)}`),
    '',
  )
