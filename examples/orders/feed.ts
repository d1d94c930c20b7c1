import { effectHandler, sse } from 'springlet'
import { type Channel, channel } from 'springlet/websocket'
import { type announce, Order } from './orders.ts'

export const placed = channel('placed', Order)

export const announcements = effectHandler<ReturnType<typeof announce>['data']>({
  kind: 'announce',
  needs: [placed],
  async apply({ customer, orders }, exchange) {
    const topic = (await exchange.resolve(placed)).topic(customer)
    // The orders are stored, so a feed that fails must not fail the request.
    exchange.waitUntil(Promise.all(orders.map((order) => topic.publish(order))))
  },
})

async function* asEvents(orders: AsyncIterable<Order>) {
  for await (const data of orders) yield { event: 'placed', data }
}

export const watchOrders = (customer: string, feed: Channel<Order>, signal: AbortSignal) =>
  sse(asEvents(feed.topic(customer).subscribe({ signal })))
