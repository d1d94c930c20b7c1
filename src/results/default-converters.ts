import type { Converter } from '../contracts/converter.ts'
import { toJson } from '../http/unawaited.ts'

const textConverter: Converter = {
  types: ['text/plain'],
  writes: (value) => typeof value === 'string',
  write: (value) => value as string,
}

export const jsonTypes: readonly string[] = ['application/json', 'application/*+json']

const jsonConverter: Converter = {
  types: jsonTypes,
  write(value) {
    const text = toJson(value)
    if (!text) throw new TypeError(`A ${typeof value} cannot be sent as JSON`)
    return text
  },
}

/** For a client that accepts anything, the first that can write a value does. Bytes need no converter, and `body()` has the readers. */
export const defaultConverters: readonly Converter[] = [textConverter, jsonConverter]
