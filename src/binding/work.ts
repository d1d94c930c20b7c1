import { defaultLimits, type Limits, overLimit } from '../http/limits.ts'

/** What something that is kept in memory counts as, in steps. A step is worth about eight bytes. */
export const weights = { value: 4, object: 16, promise: 128, deferral: 64, issue: 400 }

/** The steps that any input is granted, and those for each of its bytes times each part of its schema. */
const LEAST_SHARE = 100_000
const SHARE_PER_BYTE = 4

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

  /** A small input gets a small share of the time. A raised limit raises every share. */
  scaleTo(bytes: number, schemaSize: number): void {
    const share = LEAST_SHARE + bytes * schemaSize * SHARE_PER_BYTE
    this.#allowed = Math.min(this.#most, share * Math.max(1, this.#most / defaultLimits.steps))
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
