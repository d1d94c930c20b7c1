import { type Extension, type ExtensionPoint, valuesAt } from '../contracts/extension.ts'
import { limitOverrides } from '../contracts/options.ts'
import { isResolver } from '../contracts/resolver.ts'
import { atOnce } from '../http/at-once.ts'
import { defaultLimits, type Limits } from '../http/limits.ts'
import { UsageError } from '../http/usage-error.ts'
import { Builder } from '../routing/controller.ts'

type Level = readonly Extension[]

/** The extensions in force for an app, a controller or a route. */
export class Scope {
  /** One list for each enclosing scope, nearest first. */
  readonly levels: readonly Level[]
  readonly limits: Limits
  readonly #byPoint = new Map<unknown, readonly unknown[]>()

  constructor(levels: readonly Level[] = []) {
    this.levels = levels
    this.limits = Object.assign({}, defaultLimits, ...valuesAt(levels.toReversed().flat(), limitOverrides))
  }

  /** It works unbound, so that routes can share it. */
  readonly extensions = <T>(point: ExtensionPoint<T>): readonly T[] => {
    let values = this.#byPoint.get(point)
    if (!values) {
      values = valuesAt(this.levels.flat(), point)
      this.#byPoint.set(point, values)
    }
    return values as readonly T[]
  }

  /** The scope inside this one that `own` makes. */
  within(own: Level): Scope {
    if (!own.length) return this
    const hidden = own.flatMap(
      ({ point, value }) => atOnce(point.hooks?.hides?.(value, this.levels.flat()), point.label) ?? [],
    )
    return new Scope([own, ...this.levels.map((level) => level.filter((each) => !hidden.includes(each)))])
  }
}

/** Flattens what a scope was given, and refuses what is no extension or belongs elsewhere. `where` is for messages. */
export const toExtensions = (
  declared: readonly unknown[],
  kind: 'app' | 'controller' | 'route',
  where: string,
): Level =>
  declared.flat(Infinity).map((value) => {
    const point = (value as Extension | undefined)?.point
    if (!point?.hooks) throw new UsageError('bad-part', `${where} was given ${describeStray(value)}`)
    // One that only acts on the app would be skipped anywhere else.
    const only = point.only ?? (point.hooks.install && !point.hooks.link ? 'app' : kind)
    if (only !== kind) {
      const place = only === 'app' ? "in the app's use" : "among a route's parts"
      throw new UsageError('wrong-scope', `${where}: ${point.label} belongs ${place}`)
    }
    return value as Extension
  })

function describeStray(value: unknown): string {
  const instead = (what: string, mend: string): string => `${what} in place of an extension. ${mend}`
  if (isResolver(value)) return instead('a resolver', 'To run a resolver as a check, use guard(resolver, () => {})')
  if (value instanceof Builder) return instead('a controller', 'List it in controllers, or mount() it')
  return typeof value === 'function'
    ? instead('a function', `Call ${value.name || 'it'}(), or wrap it in interceptor(), guard() or filter()`)
    : instead(typeof value, 'Check the import, and that one version of springlet is installed')
}
