/** Writes one line: a message, or fields and then a message. An error goes in the field `err`. */
type Write = {
  (message: string): void
  (fields: object, message?: string): void
}

/** The shape of a pino logger. */
export interface Logger {
  trace: Write
  debug: Write
  info: Write
  warn: Write
  error: Write
  fatal: Write
  /** A logger that adds these fields to each line. */
  child(fields: Record<string, unknown>): Logger
}

/** A refused connection to a name with two addresses has no message, and says it all in `errors`. */
function fieldsOf(error: Error): object {
  const { name: type, message, stack, cause, errors } = error as AggregateError
  return { ...error, type, message, stack, cause, errors }
}

/** JSON that also takes errors, big integers and cycles, since logging must not fail a request. */
function toLine(entry: object): string {
  const ancestors: { given: object; written: object }[] = []
  return JSON.stringify(entry, function (this: unknown, _key, value: unknown) {
    if (typeof value === 'bigint') return `${value}`
    if (typeof value !== 'object' || !value) return value
    while (ancestors.length && ancestors.at(-1)?.written !== this) ancestors.pop()
    if (ancestors.some(({ given }) => given === value)) return '[Circular]'
    const written = value instanceof Error ? fieldsOf(value) : value
    ancestors.push({ given: value, written })
    return written
  })
}

/** Writes lines of JSON to the console, at every level. */
export function consoleLogger(bound: object = {}): Logger {
  const writer =
    (level: string, method: 'debug' | 'log' | 'warn' | 'error'): Write =>
    (first: object | string, message?: string) => {
      const described = first instanceof Error ? { err: first, msg: first.message } : first
      const fields = typeof described === 'string' ? { msg: described } : described
      const time = new Date().toISOString()
      console[method](
        toLine({ level, time, ...bound, ...fields, ...(typeof first !== 'string' && message && { msg: message }) }),
      )
    }
  return {
    trace: writer('trace', 'debug'),
    debug: writer('debug', 'debug'),
    info: writer('info', 'log'),
    warn: writer('warn', 'warn'),
    error: writer('error', 'error'),
    fatal: writer('fatal', 'error'),
    child: (fields) => consoleLogger({ ...bound, ...fields }),
  }
}
