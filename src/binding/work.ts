import { defaultLimits, type Limits, overLimit } from '../http/limits.ts'

/** What something that is kept in memory counts as, in steps. A step is worth about eight bytes. */
export const weights = { value: 4, object: 16, promise: 64, deferral: 64, issue: 400 }

/** From this product of an input's bytes and its schema's size, the input may take the whole limit. */
const FULL_SHARE = 5_000_000
/** What the smallest input is granted, on the same scale. */
const LEAST_SHARE = 25_000

/** Counts what binding one input costs, in time and in memory, against `limits.steps`. */
export class Work {
  /** Why the input is given up. It is not thrown through zod, which would keep what it was building for good. */
  refusal: unknown
  readonly #limits: Limits
  readonly #most: number
  #allowed: number
  #spent = 0
  #held = 0

  constructor(limits: Limits) {
    this.#limits = limits
    this.#most = limits.steps ?? defaultLimits.steps
    this.#allowed = this.#most
  }

  /** A small input gets a small share of the time. */
  scaleTo(bytes: number, schemaSize: number): void {
    this.#allowed = this.#most * Math.min(1, (bytes * schemaSize + LEAST_SHARE) / FULL_SHARE)
  }

  spend(steps: number): void {
    this.#spent += steps
    if (this.#spent > this.#allowed) this.#refuse()
  }

  /** For what the input makes a schema keep, beyond what was sent. */
  hold(weight: number): void {
    this.#held += weight
    if (this.#held > this.#most) this.#refuse()
  }

  /** For the issues that zod has in hand at one time. */
  allowIssues(count: number): void {
    if (count * weights.issue > this.#most) this.#refuse()
  }

  throwIfRefused(): void {
    if (this.refusal) throw this.refusal
  }

  #refuse(): void {
    this.refusal ??= overLimit('steps', { ...this.#limits, steps: this.#most })
  }
}
