import * as fc from 'fast-check'
import type { Extensions, Route } from '../../index.ts'
import type { ApiVersion } from '../../versions/index.ts'
import type { Contract } from './contract.ts'
import { inputsOf, type RouteInput } from './inputs.ts'
import type { CheckedRoute, RouteExample } from './options.ts'
import { type Draft, draftsFor } from './requests.ts'
import { type Misfit, twinOf } from './twin.ts'
import { withVersion } from './versions.ts'
import type { Visit, Visitor } from './visitor.ts'
import { toWire, type Wire } from './wire.ts'

/** What is wrong with a route, and the request that shows it. */
export interface Finding {
  complaint: string
  wire?: Wire | undefined
  visit?: Visit | undefined
}

/** What the trial of one route works with. */
export interface Setting {
  route: Route
  /** Its place in the route table. */
  index: number
  version: ApiVersion | undefined
  visitor: Visitor
  contract: Contract | undefined
  use: readonly Extensions[]
  headers: Record<string, string>
  examples: readonly RouteExample[]
  seed: number
  runs: number
}

/** The most requests that are spent on making a failing one smaller. */
const SHRINKS = 1000
/** The further requests for a route whose handler has not been reached, before it is given up. */
const PERSISTENCE = 100

const explain = ({ in: source, path, message }: Misfit): string => `${source}${path && ` "${path}"`}: ${message}`

/** Tries one route until something is wrong with it. */
export class Trial {
  readonly tally: CheckedRoute
  readonly #setting: Setting
  readonly #inputs: RouteInput[]
  readonly #misfitsOf: (wire: Wire) => Promise<Misfit[]>
  /** How often each request has passed. */
  readonly #passed = new Map<string, number>()
  #fault: Finding | undefined
  #shrinks = 0
  #lastMisfit: Misfit | undefined
  #lastRefusal: Pick<Finding, 'wire' | 'visit'> | undefined

  constructor(setting: Setting) {
    const { route, version, headers, use } = setting
    this.#setting = setting
    this.tally = { route: `${route.method} ${route.path}`, valid: 0, invalid: 0, reached: 0, statuses: {} }
    if (version) this.tally.version = version.name
    const inputs = inputsOf(route, use)
    this.#misfitsOf = twinOf(route, inputs)
    const given = new Headers(headers)
    this.#inputs = inputs.filter((input) => input.in !== 'header' || !given.has(input.name ?? 'unnamed'))
  }

  async run(): Promise<Finding | undefined> {
    const { route, examples, runs } = this.#setting
    const { given, valid, flawed } = draftsFor(route, this.#inputs, examples)
    const tryValid = async (): Promise<void> => {
      for (const draft of given) if (!this.#fault) await this.#attempt(draft, false)
      await this.#search(valid, runs, true)
      if (!this.tally.reached) await this.#search(valid, PERSISTENCE, true)
    }
    const tryFlawed = async (): Promise<void> => flawed && this.#search(flawed, runs, false)
    // A fault that needs no flaw is shown without one. But what is deleted is not there for a flawed request.
    for (const step of route.method === 'DELETE' ? [tryFlawed, tryValid] : [tryValid, tryFlawed]) await step()
    return this.#fault ?? this.#gap()
  }

  async #search(drafts: fc.Arbitrary<Draft>, numRuns: number, onlyValid: boolean): Promise<void> {
    if (this.#fault) return
    let failure: { error: unknown } | undefined
    const property = fc.asyncProperty(drafts, async (draft) => {
      if (failure || (this.#fault && (this.#shrinks++ > SHRINKS || this.#fault.visit?.ending === 'late'))) return true
      // fast-check would take an error of the check itself, or of the app's start, for a fault of the request.
      const passed = await this.#attempt(draft, onlyValid).catch((error) => {
        failure = { error }
        return true
      })
      fc.pre(passed !== undefined)
      return passed
    })
    await fc.check(property, { seed: this.#setting.seed + this.#setting.index, numRuns, maxSkipsPerRun: 3 })
    if (failure) throw failure.error
  }

  /** Whether a request passed, or nothing if it was not sent. */
  async #attempt(draft: Draft, onlyValid: boolean): Promise<boolean | undefined> {
    const { route, index, version, visitor, headers } = this.#setting
    const addressed = version ? withVersion(draft, version, route.produces[0]) : draft
    const wire = await toWire(addressed, route, this.#inputs, headers)
    if (!wire) return undefined
    const key = JSON.stringify(wire)
    // A request goes twice, as the second may meet what the first has stored.
    const times = this.#passed.get(key) ?? 0
    if (times >= 2) return true
    const misfits = await this.#misfitsOf(wire)
    if (onlyValid && misfits.length) {
      this.#lastMisfit = misfits[0]
      return undefined
    }
    const visit = await visitor.send(wire)
    const reached = visit.handlers.includes(index)
    // A made-up variable may spell another route's path.
    const isOwn = reached || (visit.route ?? index) === index
    const complaint = this.#crash(wire, visit) ?? (isOwn ? this.#breach(wire, visit, misfits) : undefined)
    if (complaint) this.#fault = { complaint, wire, visit }
    else this.#passed.set(key, times + 1)
    this.tally[misfits.length ? 'invalid' : 'valid']++
    if (visit.status) this.tally.statuses[visit.status] = (this.tally.statuses[visit.status] ?? 0) + 1
    if (!misfits.length && reached) this.tally.reached++
    else if (!misfits.length) this.#lastRefusal = { wire, visit }
    return !complaint
  }

  #crash({ method }: Wire, { status = 0, ending, errors }: Visit): string | undefined {
    const { route, contract } = this.#setting
    if (ending === 'late') return 'gave no answer in time'
    if (ending === 'broken') return 'broke off its body'
    const isDeclared = status > 500 && !errors.length && contract?.lists(route, method, status)
    return status >= 500 && !isDeclared ? `answered ${status}` : undefined
  }

  #breach({ method }: Wire, visit: Visit, misfits: readonly Misfit[]): string | undefined {
    const { route, index, contract } = this.#setting
    const { status = 0, handlers, response } = visit
    const reached = handlers.includes(index)
    const misfit = misfits.find(({ enforced }) => enforced)
    // A page that shows a form again, or asks for a login, often comes with a 200.
    const isPage = response?.headers.get('content-type')?.includes('html')
    const isAccepted = reached ? status < 400 : status >= 200 && status < 300 && !isPage && !handlers.length
    if (misfit && isAccepted) return `accepted an invalid request (${explain(misfit)})`
    const departure = contract?.departure(route, method, visit)
    return departure && `gave an answer that the document does not describe: ${departure}`
  }

  /** A route whose handler never ran has not been checked, and must not pass as if it had. */
  #gap(): Finding | undefined {
    const { valid, reached } = this.tally
    if (reached) return undefined
    if (valid) {
      const complaint = 'was not checked: every request was turned away before the handler'
      return { complaint: `${complaint}. Give headers, a provide or an example, or skip it`, ...this.#lastRefusal }
    }
    const reason = this.#lastMisfit ? ` (${explain(this.#lastMisfit)})` : ''
    return { complaint: `was not checked: could not make a valid request${reason}. Give an example, or skip it` }
  }
}
