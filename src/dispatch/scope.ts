import { type Extension, type ExtensionPoint, valuesAt } from '../contracts/extension.ts'
import { isResolver } from '../contracts/resolver.ts'
import { defaultLimits, type Limits } from '../http/limits.ts'
import { UsageError } from '../http/usage-error.ts'
import type { Machinery } from './machinery.ts'

type Level = readonly Extension[]

/** The extensions in force for an app, a controller or a route. */
export class Scope {
  /** One list for each enclosing scope, nearest first. */
  readonly levels: readonly Level[]
  readonly limits: Limits
  /** That of all the points in use here. */
  readonly machinery: Machinery
  readonly #byPoint = new Map<unknown, readonly unknown[]>()

  constructor(levels: readonly Level[] = []) {
    this.levels = levels
    this.machinery = Object.assign({}, ...levels.flat().map(({ point }) => point))
    this.limits = this.machinery.limitsOf?.(levels) ?? { ...defaultLimits }
  }

  extensions<T>(point: ExtensionPoint<T>): readonly T[] {
    let values = this.#byPoint.get(point)
    if (!values) {
      values = this.levels.flatMap((level) => valuesAt(level, point))
      this.#byPoint.set(point, values)
    }
    return values as readonly T[]
  }

  /** The scope inside this one that `declared` makes. `where` names it in messages. */
  within(declared: readonly unknown[], kind: 'app' | 'controller' | 'route', where: string): Scope {
    const own = declared.flat(Infinity).map((each) => checked(each, kind, where))
    if (!own.length) return this
    const { narrow } = new Scope([own]).machinery
    return new Scope([own, ...(narrow?.(this.levels, own, where) ?? this.levels)])
  }
}

function checked(value: unknown, kind: string, where: string): Extension {
  const point = (value as Extension | undefined)?.point
  if (!point) {
    const hint = isResolver(value)
      ? 'To run a resolver as a check, use guard(resolver, () => {})'
      : typeof value === 'function'
        ? `Call ${value.name || 'it'}(), or wrap it in interceptor(), guard() or filter()`
        : 'Check the import'
    throw new UsageError(
      'bad-part',
      `${where} was given ${isResolver(value) ? 'a resolver' : typeof value} in place of an extension. ${hint}`,
    )
  }
  if (point.only && point.only !== kind) {
    throw new UsageError(
      'wrong-scope',
      `${where}: ${point.label} belongs ${point.only === 'app' ? "in the app's use" : "among a route's parts"}`,
    )
  }
  return value as Extension
}
