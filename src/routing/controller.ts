import type { Extension } from '../contracts/extension.ts'
import { UsageError } from '../http/usage-error.ts'
import type { Controller, Mountable } from './builder-types.ts'

export interface RouteEntry {
  method: string
  path: string | readonly string[]
  /** The parts, and last the handler. */
  rest: readonly unknown[]
}

/** One call on a builder. */
export type Entry = RouteEntry | { use: readonly unknown[] } | { child: Builder } | { path: string; app: Mountable }

let moment: object | undefined

/** Stands for the current run of synchronous code, such as one evaluation of a module. */
function now(): object {
  if (!moment) Promise.resolve().then(() => (moment = undefined))
  moment ??= {}
  return moment
}

/** The kinds of extension that a call of `.use` was given. */
const kindsOf = (entry: Entry | undefined): string | undefined =>
  entry && 'use' in entry ? `${entry.use.flat(9).map((each) => (each as Extension)?.point?.label)}` : undefined

/** The untyped builder behind `Controller`. Each one is its parent plus an entry. */
export class Builder {
  readonly prefix: string
  readonly #parent: Builder | undefined
  readonly #entry: Entry | undefined
  readonly #copies: Builder[] = []
  readonly #moment = now()
  #used = false

  constructor(prefix: string, parent?: Builder, entry?: Entry) {
    this.prefix = prefix
    this.#parent = parent
    this.#entry = entry
  }

  use(...extensions: unknown[]): Builder {
    return this.with({ use: extensions })
  }

  mount(target: Builder | string, app?: Mountable): Builder {
    if (typeof target === 'string' && typeof app?.fetch === 'function') return this.with({ path: target, app })
    return this.with({ child: Builder.claim(target) })
  }

  with(entry: Entry): Builder {
    const copy = new Builder(this.prefix, this, entry)
    this.#copies.push(copy)
    return copy
  }

  /** Marks a builder as put to use, by an app or a parent. */
  static claim(value: unknown): Builder {
    if (!(value instanceof Builder)) {
      throw new UsageError('bad-part', 'Expected a controller. For a Fetch app, use mount(path, app)')
    }
    for (let each: Builder | undefined = value; each; each = each.#parent) each.#used = true
    return value
  }

  /** Nothing but `.use` calls lead from here, and no app has any of them. */
  #isDroppedUse(): boolean {
    return !this.#used && kindsOf(this.#entry) !== undefined && this.#copies.every((copy) => copy.#isDroppedUse())
  }

  /** A development server runs a module again after a mistake. What its failed run left on a shared base is no slip. */
  #isRedone(later: Builder[]): boolean {
    return later.some((it) => it.#used && it.#moment !== this.#moment && kindsOf(it.#entry) === kindsOf(this.#entry))
  }

  /** The calls that made this builder, in order. It refuses one whose extended copy was thrown away. */
  entries(): Entry[] {
    const entries: Entry[] = []
    for (let each: Builder | undefined = this; each; each = each.#parent) {
      // An ancestor may be a base that other apps branch from, so there only a lost `.use` counts.
      const dropped = each.#copies.find((copy, index, copies) =>
        each === this ? !copy.#used : copy.#isDroppedUse() && !copy.#isRedone(copies.slice(index)),
      )
      if (dropped) {
        const entry = dropped.#entry as Entry
        const call = 'method' in entry ? entry.method.toLowerCase() : 'use' in entry ? 'use' : 'mount'
        throw new UsageError(
          'dropped-builder',
          `The result of .${call}() on controller('${this.prefix}') was never used. Builders are immutable: chain the call`,
        )
      }
      if (each.#entry) entries.push(each.#entry)
    }
    return entries.reverse()
  }
}

for (const method of ['GET', 'POST', 'PUT', 'PATCH', 'DELETE', 'HEAD', 'OPTIONS', 'ALL']) {
  Object.assign(Builder.prototype, {
    [method.toLowerCase()](this: Builder, path: string, ...rest: unknown[]): Builder {
      return this.with({ method, path, rest })
    },
  })
}

/**
 * Starts a group of routes under a prefix.
 * @example
 * const user = controller('/user').get('/:id', param('id', z.number()), users, getUser)
 */
export const controller = <const Prefix extends string = ''>(prefix?: Prefix): Controller<Prefix, never> =>
  // The routes' types exist only for the compiler.
  new Builder(prefix ?? '') as never
