const [status, login, main, log, say, send, logout] = [
  '#status',
  '#login',
  'main',
  '#log',
  '#say',
  '#say button',
  '#logout',
].map((selector) => document.querySelector(selector))

let socket
let retry

function show({ type, name, text }) {
  const line = document.createElement('p')
  line.className = type
  line.textContent = type === 'said' ? `${name}: ${text}` : `${name} ${type}`
  log.append(line)
  line.scrollIntoView()
}

function leave(notice) {
  clearTimeout(retry)
  if (socket) socket.onopen = socket.onmessage = socket.onclose = null
  socket?.close()
  send.disabled = true
  status.textContent = notice
}

function comeBack() {
  leave('Reconnecting…')
  // At a time of its own, so that a restarted server is not met by everyone at once.
  retry = setTimeout(enter, 500 + Math.random() * 1500)
}

/** A browser is not told why a socket was refused, so the login is asked about first. */
async function enter() {
  const session = await fetch('/session').then(
    (response) => response.ok && response.json(),
    () => undefined,
  )
  if (!session) return comeBack()
  leave('')
  login.hidden = Boolean(session.name)
  main.hidden = !session.name
  if (!session.name) return
  const room = /^#([\w-]{1,30})$/.exec(location.hash)?.[1] ?? 'lobby'
  socket = new WebSocket(`${location.origin.replace('http', 'ws')}/rooms/${room}`)
  socket.onopen = () => {
    status.textContent = `${session.name} in ${room}`
    send.disabled = false
  }
  socket.onmessage = ({ data }) => show(JSON.parse(data))
  socket.onclose = comeBack
}

function startAfresh() {
  leave('')
  log.replaceChildren()
  enter()
}

login.onsubmit = (event) => {
  event.preventDefault()
  const body = JSON.stringify({ name: login.elements.name.value })
  fetch('/session', { method: 'POST', headers: { 'content-type': 'application/json' }, body }).finally(startAfresh)
}

say.onsubmit = (event) => {
  event.preventDefault()
  socket.send(JSON.stringify({ text: say.elements.text.value }))
  say.reset()
}

logout.onclick = () => fetch('/session', { method: 'DELETE' }).finally(startAfresh)
window.onhashchange = startAfresh
enter()
