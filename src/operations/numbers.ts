import { UsageError } from '../index.ts'

/** Refuses an option that is not a whole number from 1 up. The upper bound is the longest wait of a timer. */
export function checkWhole(owner: string, option: string, value: unknown, unit: string): number {
  if (typeof value === 'number' && Number.isInteger(value) && value > 0 && value < 2 ** 31) return value
  const given = typeof value === 'string' ? `the text "${value}"` : String(value)
  throw new UsageError(
    'bad-option',
    `${owner}({ ${option} }) takes a whole number of ${unit}, above 0 and below 2 ** 31, not ${given}`,
  )
}
