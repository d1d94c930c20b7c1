// An entry of the user's own, which adds to the app's responses.
import { controller, createApp, param, reply } from 'springlet'
import * as z from 'zod'

const app = createApp({
  controllers: [controller().get('/:status', param('status', z.int()), (status) => reply({ status }, { status }))],
})

export default {
  async fetch(request, ...context) {
    const response = await app.fetch(request, ...context)
    response.headers.append('x-seen', 'once')
    return response
  },
}
