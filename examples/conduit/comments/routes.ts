import { body, controller, param, status } from 'springlet'
import { anonymous } from 'springlet/auth'
import * as z from 'zod'
import { article } from '../articles/routes.ts'
import { currentUser, viewer } from '../users/authentication.ts'
import { addComment, listComments, NewComment, removeComment } from './handlers.ts'
import { comments } from './store.ts'

export const commentRoutes = controller('/articles/:slug/comments')
  .get('/', anonymous, viewer, article, comments, listComments)
  .post('/', currentUser, body(NewComment), article, comments, addComment)
  .delete('/:id', status(204), currentUser, article, param('id', z.int()), comments, removeComment)
