import { controller, createApp } from 'springlet'
import { findRoute } from '../../src/routing/mapping.ts'
import { compositionOf } from '../../src/wiring/composed.ts'
import { otherRoutes } from './apps/shared.ts'
import { median, printTable, spread } from './measure.ts'

const LOOKUPS = 500_000

/** Gives a function that times the mapping alone, over 50 paths spread evenly among the routes. */
function timer(count) {
  // Of one length, so that only their number differs.
  const paths = otherRoutes(count).map((path) => path.replace(/\d+/g, (digits) => digits.padStart(4, '0')))
  const { mapping } = compositionOf(
    createApp({ controllers: [paths.reduce((all, path) => all.get(path, () => {}), controller())] }),
  )
  const step = count / 50
  const requests = Array.from({ length: 50 }, (_, index) => ({
    method: 'GET',
    path: paths[index * step + (index % step)].replace(':id', '7'),
  }))
  return () => {
    const began = performance.now()
    for (let index = 0; index < LOOKUPS; index++)
      if (!findRoute(mapping, requests[index % 50]).route) throw new Error('A route was missed')
    return ((performance.now() - began) * 1e6) / LOOKUPS
  }
}

export function compareLookup({ rounds }) {
  const timers = [50, 5000].map(timer)
  const samples = Array.from({ length: rounds + 1 }, () => timers.map((time) => time())).slice(1)
  const nanoseconds = (index) => `${median(samples.map((pair) => pair[index])).toFixed(0)} ns`
  printTable(
    'Finding a route',
    ['among 50', 'among 5,000', 'ratio'],
    [[nanoseconds(0), nanoseconds(1), spread(samples.map(([few, many]) => many / few))]],
  )
}
