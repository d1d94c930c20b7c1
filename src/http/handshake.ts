/** Whether a request asks to become a WebSocket. What follows its headers has to be frames, so it has no body. */
export const isHandshake = (method: string | undefined, header: (name: string) => unknown): boolean =>
  method === 'GET' &&
  /^websocket$/i.test(`${header('upgrade')}`) &&
  /(^|,)\s*upgrade\s*(,|$)/i.test(`${header('connection')}`) &&
  !header('transfer-encoding') &&
  !Number(header('content-length'))

/**
 * Whether the program has loaded `springlet/websocket`. Only a handler's result shows that its route is a socket, so
 * this is how a server knows that it can leave every handshake to a listener of the user's own.
 */
export const socketRoutes = { possible: false }
