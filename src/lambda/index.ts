export type { LambdaContext, LambdaEvent, LambdaResult } from './events.ts'
export { type LambdaHandler, toLambdaHandler } from './handler.ts'
export { type Invocation, invocation } from './invocation.ts'
export { type LambdaStreamHandler, toLambdaStreamHandler } from './stream-handler.ts'
