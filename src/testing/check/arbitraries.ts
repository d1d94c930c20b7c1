import * as fc from 'fast-check'

export type Values = fc.Arbitrary<unknown>

/** What can be made from one schema. */
export interface Samples {
  valid: Values
  /** Values that are wrong in one place. The binder has the last word on whether they are. */
  flawed: Values
  /** About how many places can be wrong, so that each gets its turn. */
  places: number
  /** The levels of nesting in the smallest valid value. */
  height: number
}

/** Draws from one arbitrary and shrinks by another, so that a failure at a bound shrinks to where it starts. */
class Leaning<T> extends fc.Arbitrary<T> {
  readonly #main: fc.Arbitrary<T>
  readonly #drawn: fc.Arbitrary<T>

  constructor(main: fc.Arbitrary<T>, drawn: fc.Arbitrary<T>) {
    super()
    this.#main = main
    this.#drawn = drawn
  }

  generate(random: fc.Random, bias: number | undefined): fc.Value<T> {
    return new fc.Value(this.#drawn.generate(random, bias).value, undefined)
  }

  canShrinkWithoutContext(value: unknown): value is T {
    return this.#main.canShrinkWithoutContext(value)
  }

  shrink(value: T, context: unknown): fc.Stream<fc.Value<T>> {
    return context !== undefined || this.canShrinkWithoutContext(value)
      ? this.#main.shrink(value, context)
      : fc.Stream.nil()
  }
}

/** Values of `main`, and as often of each of the others. All shrink as those of `main` do. */
export const leaning = <T>(main: fc.Arbitrary<T>, ...others: fc.Arbitrary<T>[]): fc.Arbitrary<T> =>
  new Leaning(main, fc.oneof(main, ...others))

const TRIES = 30

/** Unlike fast-check's `filter`, it gives up: no value at all may pass a user's refinement. */
class Preferring<T> extends fc.Arbitrary<T> {
  readonly #source: fc.Arbitrary<T>
  readonly #fits: (value: T) => boolean
  #missesInARow = 0

  constructor(source: fc.Arbitrary<T>, fits: (value: T) => boolean) {
    super()
    this.#source = source
    this.#fits = fits
  }

  generate(random: fc.Random, bias: number | undefined): fc.Value<T> {
    for (let tries = 1; ; tries++) {
      const made = this.#source.generate(random, tries === 1 ? bias : undefined)
      this.#missesInARow = this.#fits(made.value) ? 0 : this.#missesInARow + 1
      // Without the last condition, the tries of hopeless schemas within each other would multiply.
      if (!this.#missesInARow || tries === TRIES || this.#missesInARow > TRIES * 20) return made
    }
  }

  canShrinkWithoutContext(value: unknown): value is T {
    return this.#source.canShrinkWithoutContext(value)
  }

  shrink(value: T, context: unknown): fc.Stream<fc.Value<T>> {
    return this.#source.shrink(value, context).filter((smaller) => this.#fits(smaller.value))
  }
}

/** Values that fit, as far as some tries can find them. */
export const preferring = <T>(source: fc.Arbitrary<T>, fits: (value: T) => boolean): fc.Arbitrary<T> =>
  new Preferring(source, fits)

/** Any of the choices. It shrinks towards the first. */
export const either = <T>(...choices: (fc.Arbitrary<T> | fc.WeightedArbitrary<T>)[]): fc.Arbitrary<T> =>
  fc.oneof({ withCrossShrink: true }, ...choices)

const wrongKinds: Values = /* @__PURE__ */ fc.constantFrom<unknown>('x', null, 0.5, true, [], { x: 'x' }, '')

/** Flaws of a value as a whole, or else of its parts, each by its number of places. */
export function flawsOf(
  own: readonly Values[],
  parts: readonly Pick<Samples, 'flawed' | 'places'>[] = [],
): Pick<Samples, 'flawed' | 'places'> {
  const all = [...parts, ...[...own, wrongKinds].map((flawed) => ({ flawed, places: 1 }))]
  const places = all.reduce((sum, part) => sum + part.places, 0)
  return {
    flawed: fc.oneof(...all.map((part) => ({ arbitrary: part.flawed, weight: part.places }))),
    // A recursive schema has any number of places, and must leave its neighbours some turns.
    places: Math.min(places, 20),
  }
}

/** A single value, with some that lie just outside its rules. */
export const leaf = (valid: Values, ...outside: unknown[]): Samples => ({
  valid,
  height: 0,
  ...flawsOf(outside.map((value) => fc.constant(value))),
})
