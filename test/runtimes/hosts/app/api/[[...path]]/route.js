import app from '../../../site.js'

export const GET = app.fetch
export const POST = app.fetch
