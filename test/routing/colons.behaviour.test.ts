import assert from 'node:assert/strict'
import { controller, exchange, href, interceptor, problem } from 'springlet'
import { behaviour } from '../support/behaviour.ts'
import { expectResponse } from '../support/expect.ts'

const patterns = [
  '/books\\:purge',
  '/books/:a',
  '/books/:a\\:archive',
  '/at/:a\\::b',
  '/files/:a+\\:copy',
  '/v\\:x/:a?',
]
const show = (current) => [current.route.path, current.param('a'), current.param('b')].filter(Boolean)

behaviour(
  'an escaped colon is a plain one, in routes, include and href',
  () => ({
    controllers: [controller().get(patterns, exchange, show)],
    use: [interceptor({ include: '/books/0\\:archive', before: () => problem(401) })],
  }),
  async ({ send }) => {
    for (const [path, index, a, b] of [
      ['/books:purge', 0],
      ['/books/7:archive', 2, '7'],
      ['/at/12:30', 3, '12', '30'],
      ['/files/x/y:copy', 4, 'x/y'],
      ['/v:x', 5],
    ]) {
      const expected = [patterns[index], a, b].filter(Boolean)
      await expectResponse(send(path), 200, expected)
      await expectResponse(send(path.replace(':', '%3a')), 200, expected)
      assert.equal(href(patterns[index], { a, b }), path)
    }
    await expectResponse(send('/books/7:burn'), 200, ['/books/:a', '7:burn'])
    await expectResponse(send('/books/0:archive'), 401)
    for (const path of ['/books:other', '/bookshelf', '/books']) await expectResponse(send(path), 404)
  },
)
