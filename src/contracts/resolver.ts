import type { StandardSchemaV1 } from '@standard-schema/spec'
import type { Awaitable } from '../http/awaitable.ts'
import { UsageError } from '../http/usage-error.ts'
import type { Doc } from './doc.ts'
import type { Exchange } from './exchange.ts'
import type { Problem } from './problem.ts'
import type { Answer } from './result.ts'

/** A zod schema, or any other Standard Schema. */
export type Schema<In = unknown, Out = unknown> = StandardSchemaV1<In, Out>
/** What a schema takes. */
export type InputOf<S extends Schema> = NonNullable<S['~standard']['types']>['input']
/** What a schema gives. */
export type OutputOf<S extends Schema> = NonNullable<S['~standard']['types']>['output']

/** The part of a request that a value is bound from. */
export type Source = 'path' | 'query' | 'header' | 'cookie' | 'body' | 'form'

/** What a resolver declares. Binding, error reports, the wiring checks and OpenAPI all read it. */
export interface Metadata {
  /** Set on a resolver that binds input. It still runs after another has failed, to complete the 400. */
  readonly in?: Source
  /** Absent where the schema describes the whole source. */
  readonly name?: string | undefined
  readonly schema?: Schema | undefined
  /** Splits a query value into a list. */
  readonly separator?: string | undefined
  /** A query is read as a form: an absent boolean is false, and an absent list of single values is empty. */
  readonly checkboxes?: boolean | undefined
  /** The form in which `rawBody` gives the body. */
  readonly raw?: 'text' | 'bytes' | 'stream'
  /** The resolvers that `read` calls on, so that `createApp` can check them. */
  readonly needs?: readonly Resolver[]
  /** Binding failures of `needs` are handed to the handler, not answered with 400. */
  readonly lenient?: boolean
  /** The value does not depend on the path or the query, so a forward keeps it. */
  readonly stable?: boolean
  /** What it adds to the description of each route that uses it. */
  readonly doc?: Doc
}

/** For the client's types alone: one input of a route. `Name` is `undefined` for a whole source. */
export interface Input<From extends Source = Source, Name = string | undefined, S = unknown> {
  in: From
  name: Name
  schema: S
}

/** Supplies one argument of a handler. `Inputs` is what it reads from the request. */
export interface Resolver<T = unknown, Inputs = unknown> {
  readonly metadata: Metadata
  readonly read: (exchange: Exchange) => Awaitable<T | Answer>
  /** For the compiler; never present. */
  readonly '~types'?: { value: T; inputs: Inputs }
}

/** How to make a service's instance. */
export interface Recipe {
  needs: readonly Resolver[]
  run(...args: unknown[]): unknown
  /** @internal The instance is not the app's to keep or to close. `run` gets the app's services for each use. */
  borrowed?: boolean
}

/** A resolver whose value belongs to the app, not to a request. */
export interface Service<T = unknown> extends Resolver<T, never> {
  /** `undefined` for a token. */
  readonly recipe: Recipe | undefined
}

/** The arguments that a list of parts supplies, in order. */
export type Values<Parts> = Parts extends readonly [infer Head, ...infer Tail]
  ? Head extends { readonly metadata: unknown; readonly '~types'?: { value: infer T } }
    ? [T, ...Values<Tail>]
    : Values<Tail>
  : []

/** The union of what some parts read from the request, and of the problem types that they may answer with. */
export type InputsOf<Part> = Part extends { readonly '~types'?: { inputs: infer Inputs } }
  ? Extract<Inputs, Input | Problem>
  : never

/** The problem types among what a function gives. */
export type ProblemsIn<R> = 0 extends 1 & R ? never : Extract<Awaited<R>, Problem>

/** What a function gives once it is awaited and has not stopped the request. */
export type Resolved<R> = Exclude<Awaited<R>, Answer>

/**
 * The primitive under every resolver. `read` runs at most once per request; a result or an error that
 * it returns stops the chain.
 * @example
 * const startedAt = resolver({ name: 'startedAt' }, () => Date.now())
 */
export const resolver = <R, Inputs = never>(
  metadata: Metadata,
  read: (exchange: Exchange) => R,
): Resolver<Resolved<R>, Inputs> => ({ metadata, read: read as Resolver<Resolved<R>>['read'] })

/** Refuses what is not a schema now, where the first request would otherwise be a 500. */
export function checkSchema(schema: Schema | undefined, where: string): void {
  if (!schema?.['~standard'])
    throw new UsageError('bad-part', `${where} needs a schema, such as z.number() or z.object({ ... })`)
}

export const isResolver = (part: unknown): part is Resolver =>
  typeof (part as Resolver | undefined)?.read === 'function'

/** A resolver's name in messages and in the route table. */
export const describe = ({ metadata }: Resolver): string =>
  [metadata.in, metadata.name].filter(Boolean).join(' ') || 'resolver'

/** The resolvers that bind input, among `resolvers` and all they need. */
export const inputsOf = (resolvers: readonly Resolver[], withLenient = true): Resolver[] =>
  resolvers.flatMap((each) => {
    const { in: source, needs = [], lenient } = each.metadata
    return source ? [each] : lenient && !withLenient ? [] : inputsOf(needs, withLenient)
  })
