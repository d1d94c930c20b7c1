import { lacksMagic } from '../fetch/coding.ts'

/** Enough of a body for a decoder to stumble over. */
const SAMPLE_BYTES = 1024

/** Whether bytes cannot be the start of a body in this coding. Brotli and deflate only show that to a decoder. */
export function isPlain(coding: string, start: Uint8Array): boolean {
  if (!/(br|deflate)$/i.test(coding)) return lacksMagic(coding, start)
  // Loaded here, as few apps ever need it.
  const { brotliDecompressSync, inflateSync, inflateRawSync, constants } = process.getBuiltinModule('node:zlib')
  const isBrotli = /br$/i.test(coding)
  const finishFlush = isBrotli ? constants.BROTLI_OPERATION_FLUSH : constants.Z_SYNC_FLUSH
  const sample = start.subarray(0, SAMPLE_BYTES)
  return (isBrotli ? [brotliDecompressSync] : [inflateSync, inflateRawSync]).every((decode) => {
    try {
      decode(sample, { finishFlush, maxOutputLength: 64 * SAMPLE_BYTES })
      return false
    } catch (error) {
      return (error as NodeJS.ErrnoException).code !== 'ERR_BUFFER_TOO_LARGE'
    }
  })
}
