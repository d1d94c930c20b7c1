import type { Wire } from './wire.ts'

/** One word for a shell. Control characters need the `$'…'` of bash and zsh. */
function quote(text: string): string {
  if (!/\p{Cc}/u.test(text)) return `'${text.replaceAll("'", "'\\''")}'`
  const hex = (sign: string): string => Buffer.from(sign).toString('hex').replace(/../g, '\\x$&')
  return `$'${text.replace(/[\\']/g, '\\$&').replace(/\p{Cc}/gu, hex)}'`
}

async function formArguments(body: Blob, type: string): Promise<string[]> {
  const fields = await new Response(body, { headers: { 'content-type': type } }).formData()
  const inQuotes = (text: string): string => `"${text.replace(/["\\]/g, '\\$&')}"`
  return Promise.all(
    Array.from(fields, async ([name, value]) =>
      typeof value === 'string'
        ? `--form-string ${quote(`${name}=${value}`)}`
        : `-F ${quote(`${name}=${inQuotes(await value.text())};filename=${inQuotes(value.name)};type=${value.type}`)}`,
    ),
  )
}

/** The command that sends a request to a server on port 3000. */
export async function toCurl({ method, target, headers, body }: Wire): Promise<string> {
  const { 'content-type': type = '', ...others } = headers
  const isForm = body instanceof Blob
  return [
    'curl',
    ...(method === 'GET' ? [] : [method === 'HEAD' ? '--head' : `-X ${method}`]),
    quote(`http://localhost:3000${target}`),
    // To curl, `name:` takes a header away, and `name;` sends it empty.
    ...Object.entries(isForm ? others : headers).map(
      ([name, text]) => `-H ${quote(text ? `${name}: ${text}` : `${name};`)}`,
    ),
    ...(isForm ? await formArguments(body, type) : body === undefined ? [] : [`--data-raw ${quote(body)}`]),
  ].join(' ')
}
