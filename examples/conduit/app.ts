import { createApp, type Extensions } from 'springlet'
import { denyByDefault } from 'springlet/auth'
import { cors } from 'springlet/filters'
import { articleRoutes, tagRoutes } from './articles/routes.ts'
import { commentRoutes } from './comments/routes.ts'
import { errorFormat } from './errors.ts'
import { profileRoutes, userRoutes } from './users/routes.ts'

/** An exception handler among `overrides` comes after the app's own, and so wins. */
export const createConduit = (overrides: Extensions = []) =>
  createApp({
    basePath: '/api',
    controllers: [userRoutes, profileRoutes, articleRoutes, commentRoutes, tagRoutes],
    // RealWorld's front ends run on origins of their own, and log in by header, never by cookie.
    use: [cors({ origins: '*', methods: '*' }), denyByDefault(), errorFormat, overrides],
  })
