import { type Attempt, attempt, type BindingIssue, controller, download, field, redirect } from 'springlet'
import { csv, xml } from 'springlet/converters'
import { flash } from 'springlet/session'
import { view } from 'springlet/views'
import * as z from 'zod'
import { type OwnerFields, OwnerForm, type Records } from './records.ts'
import { records } from './services.ts'

const columns = Object.keys(OwnerForm.shape)

const OwnerSheet = z.array(OwnerForm).min(1, 'invalid.noRows')

/** A spreadsheet's errors have a row and a column. An XML file's have the item's number and the field's name. */
function fault({ path, message, place }: BindingIssue) {
  const [, index, name] = /^file\[(\d+)\]\.?(\w*)/.exec(path) ?? []
  const row = place?.row ?? (index && Number(index) + 1)
  return { row, column: place?.column, name, reason: place?.reason ?? message }
}

export const importForm = () => view('owners/import', { columns })

/** Every row is added, or none, so that a mended file can be sent again. */
export function importOwners(sent: Attempt<OwnerFields[]>, store: Records) {
  if (!sent.ok) {
    const faults = sent.errors.map(fault).sort((a, b) => Number(a.row) - Number(b.row))
    const model = faults[0]?.row ? { faults } : { errors: { file: faults[0]?.reason } }
    return view('owners/import', { columns, ...model }, { status: 422 })
  }
  for (const fields of sent.value) store.addOwner(fields)
  return redirect('/owners', { effects: [flash({ notice: 'notice.imported', count: sent.value.length })] })
}

export const exportOwners = (store: Records) => download('owners.csv', store.search(''))

export const sheets = controller('/owners')
  .use(csv({ columns, bom: true }), xml())
  .get('/import', importForm)
  .post('/import', attempt(field('file', OwnerSheet)), records, importOwners)
  .get('/export', records, exportOwners)
