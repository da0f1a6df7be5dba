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

// A made-up log of a weather station, which is the same every time.
function sampleFile() {
  const lines = Array.from({ length: 5000 }, (_, minute) => {
    const time = new Date(Date.UTC(2024, 0, 1, 0, minute)).toISOString().slice(0, 16);
    const degrees = (8 + 6 * Math.sin(minute / 229) + Math.sin(minute / 7)).toFixed(1);
    return `${time} station=harbour temperature=${degrees} wind=${['north', 'west', 'calm'][(minute >> 6) % 3]}\n`;
  });
  return new File(lines, 'weather.log');
}

// Browsers ignore downloads that come too close together.
async function downloadAll() {
  for (const link of byId('files').querySelectorAll('.download[href]')) {
    link.click();
    await new Promise((resolve) => { setTimeout(resolve, 200); });
  }
}

/** @param {FileList | File[]} files */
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
  byId('sample').onclick = () => add([sampleFile()]);
  byId('download-all').onclick = downloadAll;
  byId('clear-all').onclick = () => rows.forEach((row) => row.remove());
  adding = sendForJson('formats')
    .then((reply) => { formats.push(...reply.formats); }, (error) => showError('use-error', error));
}
