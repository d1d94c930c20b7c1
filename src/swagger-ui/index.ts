export { type SwaggerUiOptions, swaggerUi } from './swagger-ui.ts'
