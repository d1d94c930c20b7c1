import type { Awaitable } from '../http/awaitable.ts'
import { UsageError } from '../http/usage-error.ts'
import type { Exchange } from '../index.ts'

type Files = {
  find(
    path: string,
    exchange: Exchange,
  ): Awaitable<Blob | { read(): Awaitable<ReadableStream<Uint8Array>> } | undefined>
}

/** Templates by path, or a file source such as `directory` or `assets`. Every request must get the same files. */
export type TemplateSource = Readonly<Record<string, string>> | Files

type ReadTemplate = (path: string, exchange: Exchange) => Awaitable<string | undefined>

const isFiles = (source: TemplateSource): source is Files => typeof source.find === 'function'

export function templateReader(source: TemplateSource): ReadTemplate {
  if (typeof source !== 'object' || !source) {
    throw new UsageError('bad-option', "liquid() needs templates: a record, or a source such as directory('views')")
  }
  if (!isFiles(source)) return (path) => (Object.hasOwn(source, path) ? source[path] : undefined)
  return async (path, exchange) => {
    const file = await source.find(path, exchange)
    return file && ('read' in file ? new Response(await file.read()) : file).text()
  }
}
