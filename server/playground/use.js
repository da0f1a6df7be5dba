// The Use view: one file, through the real routes.
import { send, sendForJson, usesToken } from './api.js';
import { byId, element, grouped, showError } from './dom.js';

// The table from /formats.
/** @type {any[]} */
let formats = [];
/** @type {File | null} */
let file = null;
let busy = false;

const compressing = () => byId('operation').value === 'compress';
const chosenFormat = () => formats.find((format) => format.name === byId('format').value);

/** @returns {string} */
function target() {
  const query = new URLSearchParams();
  if (chosenFormat()) query.set('format', chosenFormat().name);
  for (const field of byId('options').querySelectorAll('[name]')) {
    if (field.value) query.set(field.name, field.value);
  }
  return `${byId('operation').value}?${query}`.replace(/\?$/, '');
}

/** @param {string} name @returns {string} */
function outputName(name) {
  if (compressing()) return name + (chosenFormat() ? chosenFormat().extension : '');
  const known = formats.find(({ extension }) => name.endsWith(extension) && name !== extension);
  return known ? name.slice(0, -known.extension.length) : `${name}.out`;
}

/** @param {string} word @returns {string} */
const shellQuoted = (word) => `'${word.replace(/'/g, "'\\''")}'`;

function refresh() {
  const name = file ? file.name : 'FILE';
  const header = usesToken() ? ['-H "Authorization: Bearer $LZWD_TOKEN"'] : [];
  // -g and ./ keep curl itself from reading a name as a pattern or as standard input.
  byId('curl').textContent = ['curl --fail-with-body -g', ...header,
    '-T', shellQuoted(`./${name}`), '-o', shellQuoted(`./${outputName(name)}`),
    shellQuoted(new URL(target(), location.href).href)].join(' ');
  byId('copy').textContent = 'Copy';
  byId('run').textContent = compressing() ? 'Compress' : 'Decompress';
  byId('compare').hidden = !compressing();
  byId('run').disabled = byId('compare').disabled = !file || busy;
}

function listOptions() {
  /** @type {any[]} */
  const options = (chosenFormat() || { options: [] }).options;
  const fields = options.filter((option) => option.name !== 'level' && (compressing() || option.for_decompressing))
    .map(({ name, min, max, description, default: fallback }) => element('label', { title: description }, name,
      element('input', { type: 'number', name, min, max, placeholder: fallback < 1e9 ? fallback : 'no limit' })));
  const level = element('label', {}, 'level', element('select', { name: 'level' },
    element('option', { value: '' }, 'default'), element('option', {}, 'best')));
  byId('options').replaceChildren(...fields, ...(compressing() ? [level] : []));
  refresh();
}

function listFormats() {
  byId('format').replaceChildren(
    ...(compressing() ? [] : [element('option', { value: '' }, 'Detect from the data')]),
    ...formats.map(({ name, description }) => element('option', { value: name }, `${name}: ${description}`)));
  listOptions();
}

/** @param {File | undefined} chosen */
function choose(chosen) {
  if (!chosen || busy) return;
  file = chosen;
  byId('file-name').textContent = chosen.name;
  byId('file-size').textContent = `${grouped(chosen.size)} bytes`;
  byId('result').hidden = byId('comparison').hidden = byId('progress').hidden = true;
  showError('use-error', null);
  const operation = formats.some(({ extension }) => chosen.name.endsWith(extension)) ? 'decompress' : 'compress';
  if (operation !== byId('operation').value) {
    byId('operation').value = operation;
    listFormats();
  }
  refresh();
}

/** @param {File} input */
async function run(input) {
  byId('result').hidden = true;
  const name = outputName(input.name);
  const reply = await send(target(), input, (fraction) => { byId('progress').value = fraction; });
  const metadata = JSON.parse(reply.getResponseHeader('Compression-Metadata') || '{}');
  byId('metadata').replaceChildren(...Object.entries(metadata).map(([field, value]) => element('div', {},
    element('dt', {}, field), element('dd', {}, typeof value === 'number' ? grouped(value) : String(value)))));
  URL.revokeObjectURL(byId('download').href);
  Object.assign(byId('download'),
    { href: URL.createObjectURL(reply.response), download: name, textContent: `Download ${name}` });
  byId('result').hidden = false;
}

/** @param {File} input */
async function compare(input) {
  const rows = [{ name: 'original', bytes: input.size, note: '' }];
  for (const { name } of formats) {
    const metadata = await sendForJson(`compress?format=${name}&response=metadata`, input);
    rows.push({ name, bytes: metadata.compressed_bytes, note: ` · ${metadata.ratio.toFixed(2)}×` });
    byId('progress').value = (rows.length - 1) / formats.length;
  }
  const largest = Math.max(...rows.map((row) => row.bytes));
  byId('bars').replaceChildren(...rows.map(({ name, bytes, note }) => {
    const bar = element('div', { className: 'bar' });
    bar.style.width = `${100 * bytes / largest}%`;
    return element('li', {}, element('span', {}, name), bar,
      element('span', { className: 'amount' }, `${grouped(bytes)} B${note}`));
  }));
  byId('comparison').hidden = false;
}

/** @param {(input: File) => Promise<void>} work */
async function whileBusy(work) {
  if (!file) return;
  busy = true;
  refresh();
  Object.assign(byId('progress'), { hidden: false, value: 0 });
  showError('use-error', null);
  await work(file).catch((error) => showError('use-error', error));
  byId('progress').hidden = true;
  busy = false;
  refresh();
}

async function copyCommand() {
  /** @type {Selection} */ (getSelection()).selectAllChildren(byId('curl'));
  try {
    await navigator.clipboard.writeText(byId('curl').textContent);
    byId('copy').textContent = 'Copied';
  } catch (error) {
    // Browsers keep the clipboard from pages that came over plain HTTP from another host.
    byId('copy').textContent = 'Press Ctrl+C';
  }
}

export function startUse() {
  const drop = byId('drop');
  drop.ondragleave = () => drop.classList.remove('over');
  drop.ondragover = (/** @type {DragEvent} */ event) => {
    event.preventDefault();
    drop.classList.add('over');
  };
  drop.ondrop = (/** @type {DragEvent & { dataTransfer: DataTransfer }} */ event) => {
    event.preventDefault();
    drop.classList.remove('over');
    choose(event.dataTransfer.files[0]);
  };
  byId('file').onchange = () => choose(byId('file').files[0]);
  byId('operation').onchange = listFormats;
  byId('format').onchange = listOptions;
  byId('options').oninput = refresh;
  byId('run').onclick = () => whileBusy(run);
  byId('compare').onclick = () => whileBusy(compare);
  byId('copy').onclick = copyCommand;
  sendForJson('formats').then((reply) => {
    formats = reply.formats;
    listFormats();
  }, (error) => showError('use-error', error));
}
