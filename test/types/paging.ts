// Users' code about pages, which must compile. See declared.ts for `same`.

export const paging = {
  'sort keys and the items of pages are typed from the handler to the client': `
    import { cursorPaging, page, pageSql, paginate, paging } from 'springlet/paging'
    declare const rows: { id: number; at: Date; secret: string }[]

    export const byNumber = paging({ sort: ['at'], unique: 'id', defaultSort: 'at,desc' })
    export const byCursor = cursorPaging({ sort: { at: z.date(), id: z.int() }, unique: 'id' })
    export const app = createApp({ controllers: [controller()
      .get('/list', returns(z.array(z.object({ id: z.int() }))), byNumber, (it) => {
        same<'at' | 'id'>()(it.sort[0]!.key)
        pageSql(it)
        return page(rows, it, 3)
      })
      .get('/feed/:team', param('team', z.int()), byCursor, async (team, it) => {
        same<Date | undefined>()(it.after?.at)
        pageSql(it)
        return team ? page(rows, it) : problem(404)
      })
      .get('/one', () => ({ id: 1 }))] })

    const api = createClient<typeof app>('')
    for await (const item of paginate(api, '/list')) same<{ id: number }>()(item)
    for await (const item of paginate(api.withEnvelope(), '/feed/:team', { params: { team: 1 }, query: { sort: ['at,desc', 'id'] } }))
      same<string>()(item.at)
    const one = await api.get('/list', { query: { page: 1, size: 5, sort: 'at' } })
    if (one.ok) same<{ id: number }[]>()(one.data)

    // @ts-expect-error
    api.get('/list', { query: { sort: 'secret' } })
    // @ts-expect-error
    paginate(api, '/list', { query: { cursor: 'x' } })
    // @ts-expect-error
    paginate(api, '/feed/:team')
    // @ts-expect-error
    paginate(api, '/one')
    // @ts-expect-error
    page(rows, byNumber.of())
    // @ts-expect-error
    page([{ id: 1 }], byCursor.of())
    // @ts-expect-error
    paging({ sort: ['at'], defaultSort: 'id' })
    // @ts-expect-error
    cursorPaging({ sort: { at: z.date() }, unique: 'id' })`,
}
