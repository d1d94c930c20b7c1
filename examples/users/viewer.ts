import { swaggerUi } from 'springlet/swagger-ui'

/** It reads files from disk, so it stays out of app.ts, which is also a Worker. */
export const viewer = swaggerUi()
