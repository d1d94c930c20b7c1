import { body, controller, derive, param, query, status } from 'springlet'
import { anonymous } from 'springlet/auth'
import { currentUser, viewer, viewerOrGuest } from '../users/authentication.ts'
import {
  ArticleChanges,
  addArticle,
  favorite,
  findArticle,
  listArticles,
  listFeed,
  listTags,
  NewArticle,
  Page,
  removeArticle,
  Search,
  showArticle,
  unfavorite,
  updateArticle,
} from './handlers.ts'
import { articles } from './store.ts'

/** Routes list it after the body, so that the article cannot be deleted while a slow upload is awaited. */
export const article = derive(param('slug'), articles, findArticle)

export const articleRoutes = controller('/articles')
  .get('/', anonymous, viewer, query(Search), articles, listArticles)
  .get('/feed', currentUser, query(Page), articles, listFeed)
  .post('/', status(201), currentUser, body(NewArticle), articles, addArticle)
  .get('/:slug', anonymous, viewerOrGuest, article, articles, showArticle)
  .put('/:slug', currentUser, body(ArticleChanges), article, articles, updateArticle)
  .delete('/:slug', status(204), currentUser, article, articles, removeArticle)
  .post('/:slug/favorite', currentUser, article, articles, favorite)
  .delete('/:slug/favorite', currentUser, article, articles, unfavorite)

export const tagRoutes = controller('/tags').get('/', anonymous, articles, listTags)
