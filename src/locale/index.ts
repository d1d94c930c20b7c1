export { type LocaleStore, locale, localeFallbacks } from './locale.ts'
export { type LocaleOptions, locales } from './locales.ts'
export { messages, type Translate } from './messages.ts'
export type { ValidationWording } from './validation.ts'
