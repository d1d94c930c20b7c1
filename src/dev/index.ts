export { devMode } from './dev-mode.ts'
