import { toNodeListener } from 'springlet/node'
import { createServer } from 'vite'

const springlet = (entry) => ({
  name: 'springlet',
  configureServer(server) {
    server.middlewares.use((request, response, next) => {
      server.ssrLoadModule(entry).then(({ default: app }) => toNodeListener(app)(request, response, next), next)
    })
  },
})

const { httpServer } = await createServer({
  root: import.meta.dirname,
  plugins: [springlet('/site.js'), ...(process.env.EDITED ? [springlet(process.env.EDITED)] : [])],
  optimizeDeps: { noDiscovery: true },
})
httpServer.listen(0, '127.0.0.1', () => console.log(`http://127.0.0.1:${httpServer.address().port}`))
