type Digit = '0' | '1' | '2' | '3' | '4' | '5' | '6' | '7' | '8' | '9'

/** Without leading letters and zeros, so 0 is empty. */
type Bare<Text> = Text extends `${infer Head}${infer Rest}`
  ? Head extends Exclude<Digit, '0'>
    ? Text
    : Bare<Rest>
  : ''

/** Major, minor and patch. */
type Numbers<Name> = Name extends `${infer Fixed}+`
  ? Numbers<Fixed>
  : Name extends `${infer Major}.${infer Rest}`
    ? Rest extends `${infer Minor}.${infer Patch}`
      ? [Bare<Major>, Bare<Minor>, Bare<Patch>]
      : [Bare<Major>, Bare<Rest>, '']
    : [Bare<Name>, '', '']

type CompareDigits<A extends string, B extends string> = A extends B
  ? '='
  : '0123456789' extends `${string}${A}${string}${B}${string}`
    ? '<'
    : '>'

/** The longer number is the greater. Of two as long, the first digits that differ decide. */
type CompareNumbers<A, B, SoFar = '='> = A extends `${infer HeadA}${infer RestA}`
  ? B extends `${infer HeadB}${infer RestB}`
    ? CompareNumbers<RestA, RestB, SoFar extends '=' ? CompareDigits<HeadA, HeadB> : SoFar>
    : '>'
  : B extends ''
    ? SoFar
    : '<'

type CompareLists<A, B> = [A, B] extends [[infer HeadA, ...infer RestA], [infer HeadB, ...infer RestB]]
  ? HeadA extends HeadB
    ? CompareLists<RestA, RestB>
    : CompareNumbers<HeadA, HeadB>
  : '='

/** The empty name, of a route with no version, comes before all others. */
type Compare<A, B> = A extends ''
  ? B extends ''
    ? '='
    : '<'
  : B extends ''
    ? '>'
    : CompareLists<Numbers<A>, Numbers<B>>

type Named<Parts, Key extends string> = Parts extends Record<Key, infer Name> ? Name : never
type Otherwise<Name, Fallback> = [Name] extends [never] ? Fallback : Name

/** A route's own version, or else its controller's. */
type VersionOf<Route> = Route extends { parts: infer Parts }
  ? Otherwise<Named<Parts, '~version'>, Otherwise<Named<Parts, '~inherits'>, ''>>
  : never

/** A pattern without the names of its variables. */
type Shape<Path> = Path extends `${infer Head}/:${infer Rest}`
  ? `${Head}/:${Rest extends `${string}/${infer Tail}` ? Shape<`/${Tail}`> : ''}${Rest extends `${string}/${string}` ? '' : Mark<Rest>}`
  : Path & string
type Mark<Variable> = Variable extends `${string}${'.' | '+' | '?'}${string}` ? Variable : ''

type KeyOf<Route> = Route extends { method: infer Method extends string; path: infer Path }
  ? `${Method} ${Shape<Path>}`
  : never

/** The routes whose version is not above the one that is asked for. */
type Entrants<Routes, Asked> = Routes extends unknown
  ? Compare<VersionOf<Routes>, Asked> extends '>'
    ? never
    : Routes
  : never

type Accepts<Name, Asked> = Name extends '' | `${string}+` ? true : Compare<Name, Asked> extends '=' ? true : false

type Winners<Routes, Asked, Rivals> = Routes extends unknown
  ? '>' extends Compare<Rivals[KeyOf<Routes> & keyof Rivals], VersionOf<Routes>>
    ? never
    : true extends Accepts<VersionOf<Routes>, Asked>
      ? Routes
      : never
  : never

type Contest<Routes, Asked> = Winners<Routes, Asked, { [Route in Routes as KeyOf<Route>]: VersionOf<Route> }>

/** The routes that answer a version, by the server's rules. All of them, if the compiler does not know the version. */
export type AtVersion<Routes, Asked extends string> = string extends Asked
  ? Routes
  : Asked extends unknown
    ? Contest<Entrants<Routes, Asked>, Asked>
    : never
