import assert from 'node:assert/strict'
import { test } from 'node:test'
import fc from 'fast-check'
import { negotiateLanguage } from '../../src/locale/languages.ts'

const cases = {
  'en fr zh-CN': {
    '': 'en',
    ja: 'en',
    '*': 'en',
    'zh-cn': 'zh-CN',
    zh: 'zh-CN',
    'zh-Hans-CN': 'zh-CN',
    'zh-TW': 'en',
    'zh-TW, zh;q=0.9': 'zh-CN',
    'en;q=0.3, ja, fr;q=0.8': 'fr',
    'fr-CA, en;q=0.5': 'fr',
    'en-GB, fr': 'en',
    'fr, en': 'fr',
    'fr;q=0': 'en',
    'en;q=0': 'fr',
    'fr-CA, fr;q=0': 'en',
    'zh-CN, zh;q=0': 'zh-CN',
    'en;q=0.1, *': 'fr',
    ';;, q=, fr ; q=0.5': 'fr',
  },
  'fr en-US en-GB': { en: 'en-US', 'en-gb': 'en-GB', 'en-AU': 'en-US' },
  'en zh zh-TW': { 'zh-HK': 'zh-TW', 'zh-Hant': 'zh-TW', 'zh-SG': 'zh' },
  'fr en-US en-GB de': { en_GB: 'en-GB', 'de_AT.UTF-8': 'de', 'en_US;q=0, en': 'en-GB' },
  'en nb nn': { no: 'nb', 'no-NO': 'nb', nn: 'nn' },
  'en no fil': { 'nb-NO': 'no', tl: 'fil' },
  'en pt pt-PT': { 'pt-AO': 'pt-PT', 'pt-MZ': 'pt-PT', 'pt-BR': 'pt', pt: 'pt' },
  'en es-419 es-ES': { 'es-AR': 'es-419', 'es-US': 'es-419', 'es-GQ': 'es-ES', es: 'es-ES' },
  'en es es-MX': { 'es-CO': 'es-MX', 'es-ES': 'es' },
  'en en-001 zh-TW zh-HK': { 'en-IN': 'en-001', 'en-CA': 'en', 'zh-MO': 'zh-HK' },
  'en zh': { 'zh-TW': 'zh' },
  'en zh-TW': { zh: 'zh-TW' },
  'en fr-FR fr': { 'fr-CA': 'fr', 'fr-FR': 'fr-FR' },
}

for (const [supported, table] of Object.entries(cases)) {
  test(`Accept-Language finds the closest of ${supported}`, () => {
    for (const [header, tag] of Object.entries(table)) {
      assert.equal(negotiateLanguage(header, supported.split(' ')), tag, header)
    }
  })
}

test('no header gives a language that is not supported', () => {
  const piece = fc.oneof(fc.string(), fc.constantFrom('fr', 'zh', '-', ',', ';q=', '0', '*', 'Hant'))
  const holds = (pieces) => ['en', 'zh-CN', undefined].includes(negotiateLanguage(pieces.join(''), ['en', 'zh-CN']))
  fc.assert(fc.property(fc.array(piece), holds))
})
