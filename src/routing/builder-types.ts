import type { AnyController } from '../contracts/app.ts'
import type { Extension, Extensions } from '../contracts/extension.ts'
import type { Problem } from '../contracts/problem.ts'
import type { InputOf, InputsOf, Resolver, Schema, Values } from '../contracts/resolver.ts'
import type { Result } from '../contracts/result.ts'
import type { Awaitable } from '../http/awaitable.ts'
import type { HttpError } from '../http/http-error.ts'

/** What may stand between a route's path and its handler. */
export type Part = Resolver | Extensions

/** For the compiler alone: one route, as the client reads it. `Parts` is the union of its parts. */
export interface Endpoint<Method = string, Path = string, Parts = unknown, Returned = unknown> {
  method: Method
  path: Path
  parts: Parts
  returned: Returned
}

type Trim<Path extends string> = Path extends `/${infer Rest}`
  ? Trim<Rest>
  : Path extends `${infer Rest}/`
    ? Trim<Rest>
    : Path

/** A prefix and a path, joined as at run time. */
export type Join<Prefix extends string, Path extends string> = string extends Prefix | Path
  ? string
  : `/${Trim<`${Trim<Prefix>}/${Trim<Path>}`>}`

/** Routes under one more prefix. */
export type Prefixed<Prefix extends string, Routes> = Prefix extends ''
  ? Routes
  : Routes extends Endpoint<infer Method, infer Path extends string, infer Parts, infer Returned>
    ? Endpoint<Method, Join<Prefix, Path>, Parts, Returned>
    : never

/** The version of an outer scope. */
type Inherited<Name = string> = { readonly '~inherits': Name }

/** The header of a login, which a guard in an outer scope asks of every route below it. */
type Credential = { readonly '~login': true }

/** A `without`, which may have taken such a guard away. */
type Exempt = { readonly '~exempt': true }

/** The problem types and logins that extensions bring, at any depth of a list, and the version that they set. */
export type ProblemsOf<Given> = Given extends readonly (infer Item)[]
  ? Extensions extends Item
    ? never
    : ProblemsOf<Item>
  : Given extends { readonly '~version': infer Name }
    ? Inherited<Name>
    : Extract<InputsOf<Given>, Problem | Credential> | ('~exempt' extends keyof Given ? Exempt : never)

/** A part that stands for a problem type, a login or the version of an outer scope. */
type Bringing<Shared> = Shared extends Problem
  ? { readonly '~types'?: { inputs: Shared } }
  : Shared extends Inherited | Credential | Exempt
    ? Shared
    : never

/** Routes under extensions that bring the `Shared` problem types, logins and version. A nearer version stands. */
export type Covered<Routes, Shared> = [Bringing<Shared>] extends [never]
  ? Routes
  : Routes extends Endpoint<infer Method, infer Path, infer Parts, infer Returned>
    ? Endpoint<
        Method,
        Path,
        Parts | Bringing<[Extract<Parts, Inherited>] extends [never] ? Shared : Exclude<Shared, Inherited>>,
        Returned
      >
    : never

type Adding<Shared, More> = [More] extends [never]
  ? Shared
  : Extract<Shared, Problem | Inherited | Credential | Exempt> | More

type Before<Text extends string, Sign extends string> = Text extends `${infer Head}${Sign}${string}` ? Head : Text
type NameOf<Text extends string> = Before<
  Before<Before<Before<Before<Before<Before<Before<Before<Text, '/'>, ':'>, '.'>, '?'>, '+'>, '-'>, ','>, '@'>,
  '\\'
>

/** The names of a pattern's variables. */
export type VariablesOf<Path extends string> = string extends Path
  ? string
  : Path extends `${infer Head}:${infer Rest}`
    ? (Head extends `${string}\\` ? never : NameOf<Rest>) | VariablesOf<Rest>
    : never

/** Turns a `param` that the path lacks into a message. */
type Checked<Parts, Path extends string> = {
  [Index in keyof Parts]: Parts[Index] extends { readonly '~variable': infer Name extends string }
    ? string extends Name
      ? Parts[Index]
      : Name extends VariablesOf<Path>
        ? Parts[Index]
        : `The path ${Path} has no variable :${Name}`
    : Parts[Index]
}

/** The part that `returns(schema)` makes. */
export interface Returns<S extends Schema> extends Extension {
  readonly '~returns': S
}

type Declared<Part> = Part extends { readonly '~returns': infer S extends Schema } ? S : never

/** What a handler may return, given its parts. */
type Returnable<Part> = [Declared<Part>] extends [never]
  ? unknown
  : Fitting<InputOf<Declared<Part>>, Events<Declared<Part>>>

/** Only the schema that `eventsOf` makes takes what `sse` gives. */
type Events<S> = S extends Schema<infer Events> & { '~wraps': { as: 'events' } }
  ? Result<'sse', { events: Events }>
  : never

type Fitting<Body, More> = Awaitable<
  Body | Result<'reply', Body> | Result<'redirect' | 'forward' | 'view'> | HttpError | Response | More
>

type Each<Path> = Path extends readonly (infer One extends string)[] ? One : Path & string

/** `.get`, `.post` and the others: `(path, ...parts, handler)`. */
type AddRoute<Method, Prefix extends string, Routes, Shared> = <
  const Path extends string | readonly string[],
  const Parts extends readonly Part[],
  Returned extends Returnable<Parts[number]>,
>(
  path: Path,
  ...rest: [...parts: Checked<Parts, Join<Prefix, Each<Path>>>, handler: (...args: Values<Parts>) => Returned]
) => Controller<
  Prefix,
  Routes | Endpoint<Method, Join<Prefix, Each<Path>>, Parts[number] | Bringing<Shared>, Returned>,
  Shared
>

/** Any Fetch app, such as an itty-router router. */
export interface Mountable {
  fetch(request: Request, ...rest: never[]): unknown
}

export type { AnyController }

/** An immutable builder of routes. Every method gives a new one. `Shared` is the problem types of its `use`. */
export interface Controller<Prefix extends string = string, out Routes = unknown, out Shared = unknown>
  extends AnyController<Routes> {
  readonly get: AddRoute<'GET', Prefix, Routes, Shared>
  readonly post: AddRoute<'POST', Prefix, Routes, Shared>
  readonly put: AddRoute<'PUT', Prefix, Routes, Shared>
  readonly patch: AddRoute<'PATCH', Prefix, Routes, Shared>
  readonly delete: AddRoute<'DELETE', Prefix, Routes, Shared>
  readonly head: AddRoute<'HEAD', Prefix, Routes, Shared>
  readonly options: AddRoute<'OPTIONS', Prefix, Routes, Shared>
  /** Any method but TRACE, and OPTIONS, which stays implicit. A route that names the method wins. */
  readonly all: AddRoute<'ALL', Prefix, Routes, Shared>
  /** Covers this controller's routes and children, wherever it stands in the chain. */
  use<Given extends Extensions[]>(
    ...extensions: Given
  ): Controller<Prefix, Covered<Routes, ProblemsOf<Given>>, Adding<Shared, ProblemsOf<Given>>>
  /** Puts a child's routes under this controller's prefix and extensions. */
  mount<Child>(
    child: AnyController<Child>,
  ): Controller<Prefix, Routes | Covered<Prefixed<Prefix, Child>, Shared>, Shared>
  /** Hands everything at and below `path` to a Fetch app, which sees the whole URL. */
  mount(path: string, app: Mountable): Controller<Prefix, Routes, Shared>
}
