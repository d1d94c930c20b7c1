import { controller, createApp, param } from 'springlet'
import { assets, staticFiles } from 'springlet/static'
import { liquid, view } from 'springlet/views'

export default createApp({
  controllers: [
    staticFiles('/', assets()),
    staticFiles('/static', assets(), { cacheControl: 'no-store' }),
    controller().get('/page/:name', param('name'), (name) => view(name, { name })),
  ],
  use: [liquid({ templates: assets(), prefix: 'views/' })],
})
