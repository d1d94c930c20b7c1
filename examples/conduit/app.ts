import { createApp, derive, type Extensions } from 'springlet'
import { anonymous, denyByDefault } from 'springlet/auth'
import { cors } from 'springlet/filters'
import { health } from 'springlet/operations'
import { articleRoutes, tagRoutes } from './articles/routes.ts'
import { commentRoutes } from './comments/routes.ts'
import { database } from './database.ts'
import { errorFormat } from './errors.ts'
import { profileRoutes, userRoutes } from './users/routes.ts'

const probes = health({ database: derive(database, (db) => db.all('SELECT 1 FROM users LIMIT 1')) }).use(anonymous)

/** An exception handler among `overrides` comes after the app's own, and so wins. */
export const createConduit = (overrides: Extensions = []) =>
  createApp({
    basePath: '/api',
    controllers: [userRoutes, profileRoutes, articleRoutes, commentRoutes, tagRoutes, probes],
    // RealWorld's front ends run on origins of their own, and log in by header, never by cookie.
    use: [cors({ origins: '*', methods: '*' }), denyByDefault(), errorFormat, overrides],
  })
