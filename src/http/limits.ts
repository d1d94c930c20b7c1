import { type HttpError, problem } from './http-error.ts'

/** Bounds on what a request may carry. Each is checked while reading. */
export interface Limits {
  /** Bytes in a body, after decompression. Default 4 MiB. */
  body: number
  /** Bytes in a multipart body. Default 32 MiB. */
  multipart: number
  /** Parts in a multipart body. Default 1,000. */
  parts: number
  /** Fields in a query or a form. Default 10,000. */
  fields: number
  /** Levels of nesting in JSON, XML or a form key. Default 64. */
  depth: number
  /** Binding errors listed in one reply. Default 100. */
  errors: number
  /** Steps that a schema may take over one input, of which a small input gets a share. Default 20 million. */
  steps?: number
  /** Bytes that the compressed bodies of all the requests in flight may have inflated to. Default 64 MiB. */
  inflated?: number
}

export const defaultLimits: Required<Limits> = {
  body: 4 << 20,
  multipart: 32 << 20,
  parts: 1000,
  fields: 10_000,
  depth: 64,
  errors: 100,
  steps: 20_000_000,
  inflated: 64 << 20,
}

const units = {
  body: 'bytes',
  multipart: 'bytes',
  parts: 'parts',
  fields: 'fields',
  depth: 'levels of nesting',
  steps: 'steps of validation, or its share of them',
}

/** The refusal for input past a limit. It names the limit and the way to raise it. */
export const overLimit = (name: keyof typeof units, limits: Limits): HttpError =>
  problem(
    name === 'fields' || name === 'depth' || name === 'steps' ? 400 : 413,
    `The request is past the limit of ${limits[name]} ${units[name]}. The server can raise it with limits({ ${name} }).`,
  )
