// Serves one behaviour at a time in workerd, Bun or Deno. The checks steer it through /__behaviour/.
import { bunWebSocket } from 'springlet/websocket'
import { recordedApp } from '../recorded.ts'
import { loadBehaviour } from './registry.ts'

let define = null
let recorded = null

const commands = {
  async open(which) {
    define = await loadBehaviour(which)
    recorded = null
    return {}
  },
  read: () => ({ logged: recorded?.logged ?? [], errors: recorded?.errors ?? [] }),
  async close() {
    await recorded?.app.close()
    return {}
  },
}

async function obey(command, request) {
  try {
    return Response.json(await commands[command](await request.json()))
  } catch (error) {
    return Response.json({ failure: `${error.stack}` })
  }
}

export default {
  websocket: bunWebSocket,
  fetch(request, ...context) {
    const command = /\/__behaviour\/(\w+)$/.exec(request.url)?.[1]
    if (command) return obey(command, request)
    // Made by its first request, as in workerd a timer or a stream ends with the request that made it.
    recorded ??= recordedApp(define)
    return recorded.app.fetch(request, ...context)
  },
}
