import type { Crash, Miss, Thrown } from './findings.ts'

const styles = `:root { color-scheme: light dark; font: 16px/1.5 system-ui, sans-serif }
body { max-width: 64rem; margin: 0 auto; padding: 1rem 1.25rem 2rem; overflow-wrap: anywhere }
h1, h3 { color: light-dark(#b3261e, #ff9a8f); white-space: pre-wrap; line-height: 1.3 }
h1 { font-size: 1.4rem; margin-top: 0 }
h2, h3 { font-size: 1rem; margin: 1.5rem 0 .5rem }
ol, ul { margin: 0; padding: .75rem 1rem; border-radius: .4rem; background: light-dark(#f3f3f5, #24242a) }
ul { list-style: none }
ol { list-style-position: inside }
li { font: .85rem/1.5 ui-monospace, monospace; padding: .1rem 0 .1rem 1.5em; text-indent: -1.5em }
.library, header, footer { color: light-dark(#666, #a0a0a8) }
header { margin: .5rem 0 }
footer { margin-top: 2rem; font-size: .85rem }`

/** Paths and messages hold the client's own words. */
const escaped = (text: string): string => text.replace(/[&<>]/g, (sign) => `&#${sign.charCodeAt(0)};`)

const element = (name: string, text: string): string => `<${name}>${escaped(text)}</${name}>`

const list = (name: 'ol' | 'ul', items: readonly string[]): string =>
  `<${name}>${items.map((item) => element('li', item)).join('')}</${name}>`

function stackOf({ stack }: Thrown): string {
  const frames = stack.map((frame) =>
    /node_modules|\bnode:|\(<anonymous>\)/.test(frame)
      ? `<li class="library">${escaped(frame)}</li>`
      : element('li', frame),
  )
  return frames.length ? `<ul>${frames.join('')}</ul>` : ''
}

function crashSections({ thrown, route, chain }: Crash): string[] {
  return [
    ...thrown.map(
      (each, index) =>
        (index ? element('h3', `Caused by ${each.message}`) : element('h1', each.message)) + stackOf(each),
    ),
    element('h2', 'Route'),
    route ? list('ul', [route]) : element('p', 'None had been matched.'),
    chain.length ? element('h2', 'Chain') + list('ol', chain) : '',
  ]
}

const missSections = ({ nearest }: Miss): string[] => [
  element('h1', 'Nothing is served at this path'),
  nearest.length ? element('h2', 'The nearest routes') + list('ul', nearest) : '',
]

/** `summary` is the status and the request. */
export const page = (summary: string, findings: Crash | Miss): string => `<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
${element('title', summary)}
<style>${styles}</style>
${element('header', summary)}
<main>${('thrown' in findings ? crashSections(findings) : missSections(findings)).join('\n')}</main>
<footer>You see this because the app uses devMode(). Leave it out in production.</footer>
`
