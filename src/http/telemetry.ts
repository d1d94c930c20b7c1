// Values that spans and metrics share, by OpenTelemetry's HTTP conventions.

const knownMethod = /^(GET|HEAD|POST|PUT|PATCH|DELETE|OPTIONS|QUERY|CONNECT|TRACE)$/

/** Any other method is the client's invention, and must not multiply names or series. */
export const methodLabel = (method: string): string => (knownMethod.test(method) ? method : '_OTHER')

/** `error.type`, if the server was at fault. A 4xx is the client's; a body that fails midway is ours, whatever the status. */
export function errorTypeOf(end: { status: number; error?: unknown; handled?: boolean }): string | undefined {
  const { status, error, handled } = end
  if (status < 500 && handled !== false) return undefined
  return error instanceof Error && !handled ? error.name : `${status}`
}
