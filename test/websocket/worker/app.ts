import { body, controller, createApp, env, param, service, sse } from 'springlet'
import { type ChannelNamespace, channel, durableBroker, merge, webSocket } from 'springlet/websocket'
import * as z from 'zod'

export { ChannelObject } from 'springlet/websocket'

const Line = z.object({ data: z.string() })
const bindings = env(z.object({ CHANNELS: z.custom<ChannelNamespace>() }))
const lines = channel('lines', Line, { broker: service(bindings, ({ CHANNELS }) => durableBroker(CHANNELS)) })

const rooms = controller()
  .post('/:room', lines, param('room'), body(Line), (lines, room, line) => lines.topic(room).publish(line))
  .get('/:room/events', lines, param('room'), async (lines, room) => {
    const subscription = lines.topic(room).subscribe()
    await subscription.ready
    return sse(subscription)
  })
  .get('/:room', lines, param('room'), (lines, name) =>
    webSocket(Line, async function* (client) {
      const room = lines.topic(name)
      for await (const { from, value } of merge({ client, room: room.subscribe() })) {
        if (from === 'client') await room.publish(value)
        else yield value.data
      }
    }),
  )

export default createApp({ controllers: [rooms] })
