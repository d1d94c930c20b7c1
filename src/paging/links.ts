/** A link's target, and its parameters up to the next comma that is outside quotes. */
const links = /<([^>]*)>((?:"(?:\\.|[^"\\])*"|[^",])*)/g
const parameters = /;\s*([^\s=;]+)\s*(?:=\s*(?:"((?:\\.|[^"\\])*)"|([^\s;]*)))?/g

/** The targets in a `Link` header (RFC 8288), by relation. Of two with one relation, the first counts. */
export function readLinks(header: string): Map<string, string> {
  const targets = new Map<string, string>()
  for (const [, target = '', rest = ''] of header.matchAll(links)) {
    const [, , quoted, bare] = [...rest.matchAll(parameters)].find(([, name]) => name?.toLowerCase() === 'rel') ?? []
    for (const relation of (quoted ?? bare ?? '').toLowerCase().split(/\s+/)) {
      if (!targets.has(relation)) targets.set(relation, target)
    }
  }
  return targets
}
