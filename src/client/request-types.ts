import type { InputsOf, Schema } from '../index.ts'

type Scalar = string | number | bigint | boolean | Date

type Exact = Scalar | null | undefined

/** A schema's input. Where that is `unknown`, as for `z.coerce.number()`, its output tells what to send. */
type Known<In, Out> = unknown extends In
  ? [Out] extends [Exact]
    ? Out
    : unknown
  : In extends Exact | { [key: string]: Exact } | Blob | ReadonlySet<unknown>
    ? In
    : In extends readonly unknown[]
      ? number extends In['length']
        ? readonly Known<In[number], Extract<Out, readonly unknown[]>[number]>[]
        : Members<In, Out>
      : Members<In, Out>

type Members<In, Out> = { [Key in keyof In]: Known<In[Key], At<Out, Key>> }
type At<Out, Key> = Out extends object ? (Key extends keyof Out ? Out[Key] : never) : never

/**
 * What a client may send for a schema. zod's own types are asked first, as they cost the compiler less, and tell an
 * optional `unknown` from another.
 */
export type Sendable<S> = S extends { _zod: { input: infer In; output: infer Out } }
  ? Known<In, Out> | (S extends { _zod: { optin: string } } ? undefined : never)
  : S extends Schema<infer In, infer Out>
    ? Known<In, Out>
    : never

/** An object with one member, which is optional if it may be `undefined` or is among the `Given`. */
type Member<Name extends string, Value, Given = never> = undefined extends Value
  ? { [Key in Name]?: Value }
  : Lowercase<Name> extends Given
    ? { [Key in Name]?: Value }
    : { [Key in Name]: Value }

/** Each input in a function's parameter, from where `All` reads their intersection. */
type Fields<Inputs, From, Given = never> = Inputs extends { in: From; name: infer Name; schema: infer S }
  ? (fields: Name extends string ? Member<Name, Sendable<S>, Given> : Sendable<S>) => void
  : never

type All<Each> = [Each] extends [(fields: infer Merged) => void] ? Merged : never

/** One key of a call's options: absent with nothing to send, and optional if nothing in it is required. */
type Section<Key extends string, Each, More = unknown> = [Each] extends [never]
  ? unknown extends More
    ? { [Name in Key]?: `This route takes no ${Key}` }
    : { [Name in Key]?: More }
  : Record<never, never> extends All<Each>
    ? { [Name in Key]?: All<Each> & More }
    : { [Name in Key]: All<Each> & More }

type Before<Text, Sign extends string> = Text extends `${infer Head}${Sign}${string}` ? Head : Text
type NameOf<Text> = Before<
  Before<Before<Before<Before<Before<Before<Before<Text, '/'>, ':'>, '.'>, '+'>, '-'>, ','>, '@'>,
  '\\'
>

/** A variable that no `param` reads takes any text. */
type ValueOf<Name, Inputs> = [Extract<Inputs, { in: 'path'; name: Name }>] extends [never]
  ? Scalar
  : Inputs extends { in: 'path'; name: Name; schema: infer S }
    ? NonNullable<Sendable<S>>
    : never

type Variable<Name, Inputs, Given> = `:${Before<Name, '?'> & string}` extends Given
  ? never
  : Name extends `${infer Bare}?${string}`
    ? (fields: { [Key in Bare]?: ValueOf<Bare, Inputs> | undefined }) => void
    : (fields: { [Key in Name & string]: ValueOf<Name, Inputs> }) => void

type Variables<Path, Inputs, Given> = Path extends `${infer Head}:${infer Rest}`
  ? (Head extends `${string}\\` ? never : Variable<NameOf<Rest>, Inputs, Given>) | Variables<Rest, Inputs, Given>
  : Path extends `${string}*${string}`
    ? (fields: { '*'?: string }) => void
    : never

/** Headers by name. A list is joined with commas. */
export type HeaderValues = Record<string, Scalar | readonly Scalar[] | undefined>

/** What `when` asks of the query is not in its type, so such a route takes any field. */
type Conditional<Part> = Part extends { value: infer Value } ? ('query' extends keyof Value ? true : never) : never

type Raw = NonNullable<RequestInit['body']>
type JsonOf<Inputs> = Inputs extends { in: 'body'; name: undefined; schema: infer S } ? Sendable<S> : never

/** In place of `json`, a `Blob` brings another format, which its type names. */
type Content<Inputs> = [Extract<Inputs, { in: 'body'; name: 'raw' }>] extends [never]
  ? [JsonOf<Inputs>] extends [never]
    ? { json?: 'This route takes no json'; body?: Raw }
    : (Member<'json', JsonOf<Inputs>> & { body?: never }) | { json?: never; body: Blob }
  : { json?: JsonOf<Inputs>; body: Raw } | { json: JsonOf<Inputs>; body?: never }

type Sections<Path, Parts, Inputs, Given> = Section<'params', Variables<Path, Inputs, Given>> &
  Section<'query', Fields<Inputs, 'query'>, [Conditional<Parts>] extends [never] ? unknown : Record<string, unknown>> &
  Section<'headers', Fields<Inputs, 'header', Given>, HeaderValues> &
  Section<'form', Fields<Inputs, 'form'>> &
  Content<Inputs>

type Exempting<Part> = Part extends unknown ? ('~exempt' extends keyof Part ? true : never) : never

/** The headers of the logins in outer scopes. Which guard a `without` takes away is not in its type, so it lifts all. */
type OuterLogins<Parts> = [Exempting<Parts>] extends [never] ? Extract<Parts, { readonly '~login': true }> : never

/** What a call to a route has to send. `Given` names the headers and `:variables` that the client sends by itself. */
export type RequestOf<Route, Given> = Route extends { path: infer Path; parts: infer Parts }
  ? Sections<Path, Parts, InputsOf<Parts> | OuterLogins<Parts>, Given>
  : never
