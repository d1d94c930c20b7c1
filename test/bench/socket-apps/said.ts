import * as z from 'zod'

export const Said = z.object({ text: z.string().max(1000) })

/** The same work for each contender: parse, validate and answer, or close. */
export function echo(socket) {
  socket.on('error', () => {})
  socket.on('message', (data) => {
    try {
      socket.send(JSON.stringify({ heard: Said.parse(JSON.parse(data.toString())).text }))
    } catch {
      socket.close(1008)
    }
  })
}

/** Prints the address. At SIGUSR2 it collects the garbage, and prints what is left. */
export function announce(port) {
  process.on('SIGUSR2', () => {
    globalThis.gc()
    globalThis.gc()
    console.log(`memory ${JSON.stringify(process.memoryUsage())}`)
  })
  console.log(`http://127.0.0.1:${port}/`)
}
