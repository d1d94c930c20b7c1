// The script and the styles are files of their own, so that the page works under a Content-Security-Policy.

/** `folder` and `document` are URLs, and must hold no quote. */
export const page = (folder: string, document: string): string => `<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>API</title>
<link rel="icon" href="${folder}/assets/favicon-32x32.png">
<link rel="stylesheet" href="${folder}/assets/swagger-ui.css">
<link rel="stylesheet" href="${folder}/page.css">
<div id="viewer" data-document="${document}"></div>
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
