export { createApp } from './app.ts'
export { type Outline, outlineOf } from './binding/outline.ts'
export type { Fault } from './binding/report.ts'
export {
  type Branch as TextBranch,
  type Located,
  located,
  nestFields,
  type TextTree,
  type Textual,
  textual,
  type Upload,
} from './binding/tree.ts'
export { type ValidationMessages, validationMessages, validator as schemaValidator } from './binding/validate.ts'
export type { App, AppOptions, CreatedApp } from './contracts/app.ts'
export { BindingError, type BindingIssue, type Place } from './contracts/binding-error.ts'
export type {
  Call,
  ExceptionHandler,
  Filter,
  FilterCheck,
  FilterOptions,
  Interceptor,
  PathSelection,
  Verdict,
} from './contracts/chain.ts'
export { type Converter, converter, type Payload } from './contracts/converter.ts'
export { type Doc, doc } from './contracts/doc.ts'
export type { Completion, Exchange, Handover, Outgoing, Route } from './contracts/exchange.ts'
export {
  type Extension,
  type ExtensionPoint,
  type Extensions,
  extensionPoint,
  type StartUpHooks,
} from './contracts/extension.ts'
export { type Condition, type Conditions, limits } from './contracts/options.ts'
export type { AppPlan, Candidate, EntryStep, ExitStep, RoutePlan, Selector, Wrapper } from './contracts/plan.ts'
export type { Problem } from './contracts/problem.ts'
export type {
  BodyAdvice,
  EffectHandler,
  ReturnHandler,
  Writing,
} from './contracts/rendering.ts'
export {
  type Input,
  type InputOf,
  type InputsOf,
  type Metadata,
  type OutputOf,
  type ProblemsIn,
  type Recipe,
  type Resolved,
  type Resolver,
  resolver,
  type Schema,
  type Source,
  type Values,
} from './contracts/resolver.ts'
export {
  type Answer,
  type Effect,
  isResult,
  type Render,
  type Result,
  type ResultOptions,
} from './contracts/result.ts'
export { type Around, around, type Proceed } from './extensions/around.ts'
export { catches } from './extensions/catches.ts'
export { filter } from './extensions/filter.ts'
export { type Guard, guard } from './extensions/guard.ts'
export { interceptor } from './extensions/interceptor.ts'
export { consumes, produces, when } from './extensions/mapping-options.ts'
export { passesBy } from './extensions/passes-by.ts'
export { returns } from './extensions/returns.ts'
export { status } from './extensions/status.ts'
export { without } from './extensions/without.ts'
export type { Awaitable } from './http/awaitable.ts'
export type { Cookie } from './http/cookies.ts'
export type { HeaderRecord } from './http/headers.ts'
export { HttpError, type ProblemDetails, type ProblemOptions, problem } from './http/http-error.ts'
export type { Limits } from './http/limits.ts'
export { type UsageCode, UsageError } from './http/usage-error.ts'
export { body, rawBody } from './resolvers/body.ts'
export { type Attempt, attempt, attribute, type Derived, derive } from './resolvers/derive.ts'
export { type Bound, cookie, header, type QueryOptions, query } from './resolvers/fields.ts'
export { type FormOptions, field, form } from './resolvers/form.ts'
export { type PathVariable, param, type Text as TextSchema } from './resolvers/param.ts'
export { type Preconditions, preconditions } from './resolvers/preconditions.ts'
export {
  clientAddress,
  exchange,
  forwardedPrefix,
  originalUrl,
  request,
  signal,
  url,
  waitUntil,
} from './resolvers/runtime.ts'
export { type Scoped, scoped, type Use, type Used } from './resolvers/scoped.ts'
export { bodyAdvice } from './results/advice.ts'
export { download } from './results/download.ts'
export { type EnvelopeAdvice, type Enveloped, type EnvelopeOptions, envelope } from './results/envelope.ts'
export { type Forward, forward } from './results/forward.ts'
export { type Fails, fails, type ProblemType, problemType } from './results/problem-type.ts'
export { type Redirect, redirect } from './results/redirect.ts'
export { created, type Reply, reply } from './results/reply.ts'
export { effectHandler, result, returnHandler, setCookie } from './results/result.ts'
export { encoded, eventsOf, streamOf } from './results/result-schemas.ts'
export { type EventStream, type ServerEvent, sse } from './results/sse.ts'
export type { WrappingSchema } from './results/written.ts'
export type {
  AnyController,
  Controller,
  Covered,
  Endpoint,
  Join,
  Mountable,
  Part,
  Prefixed,
  ProblemsOf,
  Returns,
  VariablesOf,
} from './routing/builder-types.ts'
export { controller } from './routing/controller.ts'
export { href } from './routing/href.ts'
export { type SelectedPaths, selectPaths } from './routing/selection.ts'
export { env } from './services/env.ts'
export { provide, type Service, service, shutdownSignal, token } from './services/service.ts'
export { type Setting, setting } from './services/setting.ts'
export { routeTable } from './wiring/composed.ts'
