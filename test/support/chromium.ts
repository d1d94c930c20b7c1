import { existsSync } from 'node:fs'
import { delimiter, join } from 'node:path'
import { chromium } from 'playwright-core'

const executablePath = (process.env.PATH ?? '')
  .split(delimiter)
  .flatMap((folder) => [join(folder, 'chromium'), join(folder, 'chromium-browser')])
  .find(existsSync)

/** The options of a test that needs the browser. */
export const needsChromium = { skip: !executablePath && 'there is no chromium on PATH' }

/** A page the size of a small phone, which closes with the test. `problems` gathers its console's errors. */
export async function openPhone(t) {
  const browser = await chromium.launch({ executablePath, args: ['--disable-gpu', '--disable-quic'] })
  t.after(() => browser.close())
  const page = await browser.newPage({ viewport: { width: 360, height: 740 }, isMobile: true })
  page.setDefaultTimeout(120_000)
  const problems = []
  page.on('console', (message) => message.type() === 'error' && problems.push(message.text()))
  page.on('pageerror', (error) => problems.push(error.message))
  return { page, problems, width: () => page.evaluate(() => document.documentElement.scrollWidth) }
}

/** Keeps a picture of the page, if SCREENSHOTS names a folder. */
export const screenshot = (page, name) =>
  process.env.SCREENSHOTS && page.screenshot({ path: join(process.env.SCREENSHOTS, `${name}.png`), fullPage: true })
