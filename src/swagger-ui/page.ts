// The script and the styles are files of their own, so that the page works under a Content-Security-Policy.

/** Links to the page of each version of the API. A version's name needs no escape. */
export function versionLinks(names: readonly string[], shown: string | undefined): string {
  const links = names.map(
    (name) => `<a href="?version=${name}"${name === shown ? ' aria-current="page"' : ''}>${name}</a>`,
  )
  return links.length ? `<nav aria-label="Versions">Version ${links.join(' ')}</nav>\n` : ''
}

/** `folder` and `document` are URLs, and must hold no quote. `heading` is HTML. */
export const page = (folder: string, document: string, heading: string): string => `<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>API</title>
<link rel="icon" href="${folder}/assets/favicon-32x32.png">
<link rel="stylesheet" href="${folder}/assets/swagger-ui.css">
<link rel="stylesheet" href="${folder}/page.css">
${heading}<div id="viewer" data-document="${document}"></div>
<script src="${folder}/assets/swagger-ui-bundle.js"></script>
<script src="${folder}/page.js"></script>
`

export const script = `const domNode = document.getElementById('viewer')
const viewer = SwaggerUIBundle({
  domNode,
  url: new URL(domNode.dataset.document, location.href).href,
  tryItOutEnabled: true,
  validatorUrl: null,
  onComplete: () => { document.title = viewer.specSelectors.info().get('title') },
})
`

export const styles = `body { margin: 0 }
body > nav { padding: 12px 20px; font-family: sans-serif; border-bottom: 1px solid #ddd }
body > nav a { padding: 8px }
body > nav [aria-current] { color: inherit; font-weight: bold; text-decoration: none }
@media (max-width: 600px) {
  .swagger-ui .wrapper { padding: 0 8px }
  .swagger-ui .info { margin: 24px 0 }
  .swagger-ui .table-container, .swagger-ui .responses-inner { padding: 12px; overflow-x: auto }
  .swagger-ui .responses-table, .swagger-ui .parameters { table-layout: fixed }
  .swagger-ui .response-col_status { width: 3.5em }
  .swagger-ui .parameters-col_name { width: 30%; overflow-wrap: anywhere }
  .swagger-ui .parameters-col_description { width: auto }
  .swagger-ui .response-col_links { display: none }
  .swagger-ui .opblock .opblock-section-header { flex-wrap: wrap }
  .swagger-ui select { min-width: 0; max-width: 100% }
}
`
