import assert from 'node:assert/strict'
import { test } from 'node:test'
import { provide } from 'springlet'
import { testClient } from 'springlet/testing'
import app from './app.ts'
import { records } from './services.ts'

const credentials = { form: { username: 'vet', password: 'springlet' } }

function open(t, use = []) {
  const client = testClient(app, { use, headers: { accept: 'text/html' } })
  t.after(client.close)
  return client
}

test('every record is behind the login, and signing out closes it again', async (t) => {
  const client = open(t)
  await client.get('/owners/1/pets/1/photo').expectHeader('location', '/login?next=%2Fowners%2F1%2Fpets%2F1%2Fphoto')
  await client.post('/owners/new', { form: {} }).expectHeader('location', '/login')
  await client.post('/login', credentials).expect(303)
  await client.get('/owners/1').expect(200)
  await client.post('/logout', { follow: true }).expect(200, /You have signed out/)
  await client.get('/owners/1').expect(302)
})

test('another site can neither post a form nor be the target of a login', async (t) => {
  const client = open(t)
  await client
    .post('/login', { ...credentials, headers: { 'sec-fetch-site': 'cross-site' } })
    .expect(403, /Not allowed/)
  await client.post('/login?next=//other.example', credentials).expect(400)
})

test("a pet is found only under its own owner, and a photo's type and size are checked", async (t) => {
  const client = open(t)
  await client.post('/login', credentials)
  for (const path of ['2/pets/1/edit', '99/pets/new', '0x1'])
    await client.get(`/owners/${path}`).expect(404, /Page not found/)
  const upload = (photo) =>
    client.post('/owners/1/pets/new', { form: { name: 'Rex', species: 'dog', born: '2020-01-01', photo } })
  await upload(new File(['<svg/>'], 'a.svg', { type: 'image/svg+xml' })).expect(422, /Choose a PNG/)
  await upload(new File([new Uint8Array(3 << 20)], 'a.png', { type: 'image/png' })).expect(422, /2 MB or less/)
})

test('what is exported can be imported, and a file that cannot be read says why', async (t) => {
  const client = open(t)
  await client.post('/login', credentials)
  const upload = (text, name = 'owners.csv') =>
    client.post('/owners/import', { form: { file: new File([text], name) }, follow: true })
  const { text } = await client.get('/owners/export').expect(200, /name,address,city,phone\r\n/)
  await upload(text).expect(200, new RegExp(`${text.trim().split('\n').length - 1} owners imported`))
  await upload('name,address,city,phone').expect(422, /no owners in it/)
  await upload('name,address,city').expect(422, /no column &#34;phone/)
  await upload('<all><one name="Al" address="a" city="b" phone="c"/></all>', 'a.xml').expect(422, /Enter a phone/)
  await upload('PK', 'owners.xlsx').expect(422, /ends in \./)
  await client.post('/owners/import', { form: {} }).expect(422, /Fill in this field/)
})

test('a crash is a page that gives nothing away', async (t) => {
  t.mock.method(console, 'error', () => {})
  const client = open(t, [provide(records, () => ({ search: () => assert.fail('secret') }))])
  await client.post('/login', credentials)
  const { text } = await client.get('/owners').expect(500, /Something went wrong/)
  assert.doesNotMatch(text, /secret/)
  assert.equal(client.errors.length, 1)
})
