import { controller, param } from 'springlet'
import { type Channel, channel, merge, webSocket } from 'springlet/websocket'
import * as z from 'zod'
import { currentUser } from './login.ts'
import { broker } from './services.ts'

const Said = z.object({ text: z.string().trim().min(1).max(1000) })

const Event = z.discriminatedUnion('type', [
  z.object({ type: z.enum(['joined', 'left']), name: z.string() }),
  z.object({ type: z.literal('said'), name: z.string(), text: z.string() }),
])

export const events = channel('chat', Event, { broker })

/** One visitor's stay in a room: what they say goes to the room, and what happens there goes to them. */
export async function* stay(
  name: string,
  room: Channel<z.infer<typeof Event>>,
  messages: AsyncIterable<z.infer<typeof Said>>,
) {
  const happenings = room.subscribe()
  try {
    await room.publish({ type: 'joined', name })
    for await (const { from, value } of merge({ visitor: messages, room: happenings })) {
      if (from === 'visitor') await room.publish({ type: 'said', name, text: value.text })
      else yield value
    }
  } finally {
    await happenings.return()
    await room.publish({ type: 'left', name })
  }
}

export const rooms = controller('/rooms').get(
  '/:room',
  currentUser,
  param('room', z.string().regex(/^[\w-]{1,30}$/)),
  events,
  (name, room, events) => webSocket(Said, (messages) => stay(name, events.topic(room), messages), { maxMessage: 8192 }),
)
