export { openApi } from './controller.ts'
export { openApiDocument } from './document.ts'
export type {
  Content,
  JsonSchema,
  OpenApiDocument,
  OpenApiOptions,
  Operation,
  Parameter,
  RequestBody,
  Responses,
} from './types.ts'
