import type { StandardSchemaV1 } from '@standard-schema/spec'
import { andThen } from '../http/awaitable.ts'
import { formatPath } from '../http/field-path.ts'
import { parseJson } from '../http/json.ts'
import { type Awaitable, HttpError, type Limits, outlineOf, type Schema, schemaValidator } from '../index.ts'
import type { Closure, Frame } from './wire.ts'

/** A message's value, or how the socket is to close because of it. */
export type Decoded = { readonly value: unknown; readonly misfit?: undefined } | { readonly misfit: Closure }

export type Decode = (frame: Frame, limits: Limits) => Awaitable<Decoded>

/** The first thing that a schema found wrong, with its place. */
export function firstIssue([issue]: readonly StandardSchemaV1.Issue[]): string {
  const path = formatPath([...(issue?.path ?? [])].map((step) => (typeof step === 'object' ? step.key : step)))
  return `${path && `${path}: `}${issue?.message}`
}

const judge = (outcome: StandardSchemaV1.Result<unknown>): Decoded =>
  outcome.issues ? { misfit: { code: 1008, reason: firstIssue(outcome.issues) } } : outcome

function createDecoder(schema: Schema): Decode {
  const validate = schemaValidator(schema)
  const asItIs = (frame: unknown): Awaitable<Decoded> => andThen(validate(frame), judge)
  const asJson: Decode = (text, limits) => {
    let value: unknown
    try {
      value = parseJson(text as string, limits)
    } catch (error) {
      if (error instanceof HttpError) return { misfit: { code: 1008, reason: 'The message is nested too deeply' } }
      return { misfit: { code: 1007, reason: 'The message is not JSON' } }
    }
    // Text never travels in quotes, so these are part of it.
    return asItIs(typeof value === 'string' ? text : value)
  }
  // A schema may take both text and JSON, as a union does. The likelier reading comes first, and words the refusal.
  const [likely, other]: [Decode, Decode] = outlineOf(schema).kind === 'scalar' ? [asItIs, asJson] : [asJson, asItIs]
  return (frame, limits) =>
    typeof frame !== 'string'
      ? asItIs(frame)
      : andThen(likely(frame, limits), (first) =>
          first.misfit ? andThen(other(frame, limits), (second) => (second.misfit ? first : second)) : first,
        )
}

const decoders = /* @__PURE__ */ new WeakMap<Schema, Decode>()

/** The function that reads a client's messages for a schema. All the sockets of a schema share one. */
export function decoderFor(schema: Schema): Decode {
  const decode = decoders.get(schema) ?? createDecoder(schema)
  decoders.set(schema, decode)
  return decode
}
