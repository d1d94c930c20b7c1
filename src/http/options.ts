import { UsageError } from './usage-error.ts'

/** The options of a `PathSelection`. */
export const pathOptions = ['include', 'exclude'] as const

/** Refuses a misspelt option, which would otherwise leave a protection off without a word. */
export function checkOptions(owner: string, options: object | undefined, ...known: readonly string[]): void {
  const stray = Object.keys(options ?? {}).find((name) => !known.includes(name))
  if (stray) throw new UsageError('bad-option', `${owner} has no option "${stray}". It takes ${known.join(', ')}`)
}

/** Refuses an option that is not a whole number from `least` up. Past the upper bound, a timer would fire at once. */
export function checkWhole(owner: string, option: string, value: unknown, unit: string, least = 1): number {
  if (typeof value === 'number' && Number.isInteger(value) && value >= least && value < 2 ** 31) return value
  const given = typeof value === 'string' ? `the text "${value}"` : String(value)
  throw new UsageError(
    'bad-option',
    `${owner}({ ${option} }) takes a whole number of ${unit}, from ${least} to 2 ** 31 - 1, not ${given}`,
  )
}
