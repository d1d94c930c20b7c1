import fc from 'fast-check'

const escapeAll = (character) => Buffer.from(character).toString('hex').replace(/../g, '%$&')
const letter = (character) =>
  fc.constantFrom(
    character > '~' ? encodeURI(character) : character,
    escapeAll(character),
    escapeAll(character).toUpperCase(),
  )
const word = (text) => fc.tuple(...Array.from(text, letter)).map((letters) => letters.join(''))

const spellings = (paths, separators, ends) =>
  fc
    .constantFrom(...paths)
    .chain((segments) => fc.tuple(...segments.flatMap((segment) => [separators, word(segment)]), ends))
    .map((pieces) => pieces.join(''))

const sameSeparator = fc.constantFrom('/', '/./', '/%2e/', '/x/../', '/public/%2E%2e/', '/public/.%2E/', '//../')
/** Spellings of the same paths, each given as a list of segments. */
export const sameAs = (paths) =>
  spellings(paths, sameSeparator, fc.constantFrom('', '/', '/.', '/x/..', '?', '?/admin/public/', '/?a=/../'))

const noise = fc.constantFrom(
  '/',
  '\\',
  '.',
  '..',
  ';',
  ';a=b',
  '%2f',
  '%5C',
  '%00',
  '%20',
  '%09',
  '%252e',
  '%',
  '#',
  '?',
  'public',
  '/admin/public/',
)
const noises = fc.array(noise, { maxLength: 3 }).map((pieces) => pieces.join(''))
/** Targets that are near those paths, and that a lax reader might take for them. */
export const oddAs = (paths) =>
  spellings(
    paths,
    fc.oneof(
      fc.constant('/'),
      sameSeparator,
      noises.map((text) => `/${text}`),
    ),
    noises,
  )
