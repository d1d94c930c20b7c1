import fc from 'fast-check'

/** Text made of the given pieces, which are written with `|` between them. */
export const soup = (pieces, maxLength = 10) =>
  fc.string({ unit: fc.constantFrom(...pieces.split('|')), maxLength, size: 'max' })

/** What a function gives, or `undefined` if it throws an error of the expected class. */
export function unless(Refusal, run) {
  try {
    return run()
  } catch (error) {
    if (!(error instanceof Refusal)) throw error
  }
}

/** One of the given pieces, which are written with `|` between them. */
export const oneOf = (pieces) => fc.constantFrom(...pieces.split('|'))

/** A value, or now and then `undefined`. */
export const perhaps = (arbitrary) => fc.option(arbitrary, { nil: undefined, freq: 3 })

/** Text as a header's quoted string. */
export const quoted = (text) => `"${text.replace(/["\\]/g, '\\$&')}"`

export const two = (number) => String(number).padStart(2, '0')
