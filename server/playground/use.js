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
let runningAll = Promise.resolve();

// The results that Download all has saved, by their URLs.
const saved = new Set();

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

// Files that are still being added count too.
async function runAll() {
  byId('run-all').disabled = true;
  byId('saved').textContent = '';
  const begun = new Set();
  for (;;) {
    await adding;
    const row = rows.find((each) => !begun.has(each));
    if (!row) break;
    begun.add(row);
    await row.run();
  }
  byId('run-all').disabled = false;
}

async function downloadAll() {
  byId('download-all').disabled = true;
  byId('saved').textContent = 'Waiting for the files that are still running…';
  await adding;
  await runningAll;
  await Promise.all(rows.map((row) => row.ended()));
  const links = Array.from(byId('files').querySelectorAll('.download[href]'));
  const unsaved = links.filter((link) => !saved.has(link.href));
  for (const link of unsaved) {
    saved.add(link.href);
    link.click();
    // Browsers ignore downloads that come too close together.
    await new Promise((resolve) => { setTimeout(resolve, 200); });
  }
  const sentences = [`Saved ${unsaved.length} of ${rows.length} files.`];
  if (unsaved.length < links.length) sentences.push(`Saved before: ${links.length - unsaved.length}.`);
  if (links.length < rows.length) sentences.push(`Failed or not yet run: ${rows.length - links.length}.`);
  byId('saved').textContent = sentences.join(' ');
  byId('download-all').disabled = false;
}

async function loadFormats() {
  for (;;) {
    const reply = await sendForJson('formats').catch(() => null);
    byId('no-formats').hidden = Boolean(reply);
    if (reply) return void formats.push(...reply.formats);
    await new Promise((resolve) => { byId('load-formats').onclick = resolve; });
  }
}

/** @param {FileList | File[]} files @param {boolean} areMadeUp */
function add(files, areMadeUp = false) {
  showError('use-error', null);
  for (const file of Array.from(files)) {
    adding = adding.then(async () => {
      const row = makeRow(file, await kindOf(file), countRows, areMadeUp);
      byId('files').append(row.item);
      rows.push(row);
      countRows();
    }).catch(() => showError('use-error',
      new Error(`${file.name} cannot be read. If it is a folder, open it and drop its files.`)));
  }
}

export function startUse() {
  const drop = byId('drop');
  // Anywhere on the page, or the browser would leave it to open the file.
  const hasFiles = (/** @type {any} */ event) => event.dataTransfer.types.includes('Files');
  document.ondragleave = () => drop.classList.remove('over');
  document.ondragover = (event) => {
    if (!hasFiles(event)) return;
    event.preventDefault();
    drop.classList.add('over');
  };
  document.ondrop = (/** @type {any} */ event) => {
    if (!hasFiles(event)) return;
    event.preventDefault();
    drop.classList.remove('over');
    location.hash = '#use';
    add(event.dataTransfer.files);
  };
  byId('file').onchange = () => {
    add(byId('file').files);
    byId('file').value = '';
  };
  byId('run-all').onclick = () => { runningAll = runAll(); };
  byId('sample').onclick = () => add([sampleFile()], true);
  byId('download-all').onclick = downloadAll;
  byId('clear-all').onclick = () => rows.forEach((row) => row.remove());
  adding = loadFormats();
}
