// The Use view: any number of files, through the real routes.
import { sendForJson } from './api.js';
import { byId, showError } from './dom.js';
import { kindOf } from './kinds.js';
import { makeRow } from './row.js';
import { formats } from './work.js';

/** @type {ReturnType<typeof makeRow>[]} */
let rows = [];

// Files are added in turn, and only once the formats are known.
let adding = Promise.resolve();

function countRows() {
  rows = rows.filter((row) => row.item.isConnected);
  byId('all').hidden = rows.length < 2;
}

/** @param {FileList} files */
function add(files) {
  showError('use-error', null);
  for (const file of Array.from(files)) {
    adding = adding.then(async () => {
      const row = makeRow(file, await kindOf(file), countRows);
      byId('files').append(row.item);
      rows.push(row);
      countRows();
    }).catch(() => showError('use-error', new Error(`${file.name} cannot be read. It may be a folder.`)));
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
    add(event.dataTransfer.files);
  };
  byId('file').onchange = () => {
    add(byId('file').files);
    byId('file').value = '';
  };
  byId('run-all').onclick = async () => {
    for (const row of rows) await row.run();
  };
  byId('clear-all').onclick = () => rows.forEach((row) => row.remove());
  adding = sendForJson('formats')
    .then((reply) => { formats.push(...reply.formats); }, (error) => showError('use-error', error));
}
