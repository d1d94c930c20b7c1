export {
  type LocaleOptions,
  locale,
  locales,
  messages,
  type Translate,
  type ValidationWording,
} from '../locale/index.ts'
export { errorView } from './error-view.ts'
export { type FunctionViews, functionViews, type TypedView } from './function-views.ts'
export { type Html, type HtmlValue, html, trustedHtml } from './html.ts'
export { type LiquidOptions, liquid } from './liquid.ts'
export { type Model, modelAttributes } from './model.ts'
export type { TemplateSource } from './template-source.ts'
export { addToModel, isView, type ViewResult, view } from './view.ts'
export { type View, type ViewLookup, viewCache, viewResolver } from './view-resolver.ts'
