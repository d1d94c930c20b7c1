import type { HeaderRecord } from './headers.ts'

// RFC 9110's reason phrases, which RFC 9457 asks for as titles.
const titles: Record<number, string> = {
  400: 'Bad Request',
  401: 'Unauthorized',
  402: 'Payment Required',
  403: 'Forbidden',
  404: 'Not Found',
  405: 'Method Not Allowed',
  406: 'Not Acceptable',
  408: 'Request Timeout',
  409: 'Conflict',
  410: 'Gone',
  411: 'Length Required',
  412: 'Precondition Failed',
  413: 'Content Too Large',
  414: 'URI Too Long',
  415: 'Unsupported Media Type',
  416: 'Range Not Satisfiable',
  422: 'Unprocessable Content',
  423: 'Locked',
  428: 'Precondition Required',
  429: 'Too Many Requests',
  500: 'Internal Server Error',
  501: 'Not Implemented',
  502: 'Bad Gateway',
  503: 'Service Unavailable',
  504: 'Gateway Timeout',
}

/** The last argument of `problem` and of `HttpError`. */
export interface ProblemOptions {
  /** More members for the body. `type` and `title` may be replaced here. */
  extra?: Record<string, unknown>
  /** Sent whichever exception handler answers. */
  headers?: HeaderRecord
  cause?: unknown
}

/** An RFC 9457 body. */
export interface ProblemDetails {
  type: string
  title: string
  status: number
  detail?: string
  [member: string]: unknown
}

const brand: unique symbol = Symbol.for('springlet.problem')

// A refusal is an answer, not a fault, and capturing a stack costs more than the rest of a 404.
// This base keeps `instanceof Error` true without running Error's constructor.
function Stackless(): void {}
Stackless.prototype = Error.prototype

/**
 * An error with an HTTP status, to return or to throw. Only a 5xx records a stack.
 * @example
 * class OutOfStock extends HttpError {
 *   constructor(sku: string) { super(409, `${sku} is sold out`, { extra: { sku } }) }
 * }
 */
export class HttpError extends (Stackless as unknown as new () => Error) {
  // Nominal, so that a foreign error with a `status` field is not taken for one by the compiler.
  declare private readonly nominal: never
  readonly status: number
  readonly title: string
  readonly detail: string | undefined
  readonly extra: Record<string, unknown> | undefined
  readonly headers: HeaderRecord | undefined

  constructor(status: number, detail?: string, options?: ProblemOptions) {
    super()
    if (!(Number.isInteger(status) && status >= 400 && status <= 599)) {
      throw new RangeError(`A problem's status is 400 to 599, not ${status}`)
    }
    this.name = new.target.name
    this.status = status
    this.title = titles[status] ?? 'Error'
    this.message = detail ?? this.title
    this.detail = detail
    this.extra = options?.extra
    this.headers = options?.headers
    if (options?.cause !== undefined) this.cause = options.cause
    if (status >= 500) Error.captureStackTrace?.(this, new.target)
  }

  /** @internal */
  [brand](): void {}

  /** @internal One from another copy of the package counts too. A subclass keeps the ordinary test. */
  static override [Symbol.hasInstance](value: unknown): boolean {
    // biome-ignore lint/complexity/noThisInStatic: subclasses inherit this method
    return this === HttpError ? !!(value as HttpError | undefined)?.[brand] : super[Symbol.hasInstance](value)
  }

  /** The RFC 9457 body. It never holds the cause. */
  toJSON(): ProblemDetails {
    const { title, status, detail } = this
    return Object.assign({ type: 'about:blank', title, status }, detail && { detail }, this.extra, { status })
  }
}

/**
 * A refusal. Returned or thrown, it goes to the exception handlers.
 * @example
 * const getUser = (id: number, users: Users) => users.get(id) ?? problem(404, `No user ${id}`)
 */
export const problem = (status: number, detail?: string, options?: ProblemOptions): HttpError =>
  new HttpError(status, detail, options)
