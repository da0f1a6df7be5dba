// Tries a file every way, and draws a bar as each answer arrives.
import { sendForJson } from './api.js';
import { element, grouped, inUnits } from './dom.js';
import { COMPRESSIONS, LEVELS, formatChoices, targetOf } from './work.js';

/** @typedef {import('./kinds.js').Kind} Kind */
/** @typedef {(name: string, value: string) => void} Choose */
/** @typedef {{ label: string, bytes: number, note: string, choose?: () => void }} Bar */

/** @param {string} operation @param {Kind} kind @returns {[name: string, choices: [value: string, text: string][]]} */
function trials(operation, kind) {
  if (operation !== 'recompress') return ['format', formatChoices()];
  return kind.container === 'gif' ? ['level', LEVELS] : ['compression', COMPRESSIONS];
}

/** @param {HTMLElement} list @param {Bar[]} rows */
function drawBars(list, rows) {
  const largest = Math.max(...rows.map((row) => row.bytes), 1);
  list.replaceChildren(...[...rows].sort((a, b) => a.bytes - b.bytes).map(({ label, bytes, note, choose }) => {
    const bar = element('div', { className: 'bar' });
    bar.style.width = `${100 * bytes / largest}%`;
    // The button is for the keyboard. Its click reaches the row, as one on the bar does.
    const name = element(choose ? 'button' : 'span', { className: 'label' }, label);
    return element('li', { className: choose ? 'choice' : 'own', onclick: choose }, name, bar,
      element('span', { className: 'amount size' }, inUnits(bytes)), element('span', { className: 'amount' }, note));
  }));
}

/**
 * @param {HTMLElement} list @param {File} file @param {string} operation @param {Kind} kind
 * @param {Required<import('./api.js').Watch>} watch @param {Choose} choose Called when a bar is clicked.
 */
export async function compare(list, file, operation, kind, { signal, onProgress }, choose) {
  /** @type {Bar[]} */
  const rows = [{ label: 'This file', bytes: file.size, note: '' }];
  const [name, choices] = trials(operation, kind);
  drawBars(list, rows);
  for (const [value, label] of choices) {
    const target = targetOf({ operation, options: { [name]: value, response: 'metadata' } }, kind);
    const metadata = await sendForJson(target, file, { signal });
    const speed = metadata.original_bytes / metadata.elapsed_ms / 1000;
    const bytes = metadata.output_bytes || metadata.compressed_bytes;
    const note = `${grouped(Number(speed.toPrecision(2)))} MB/s`;
    rows.push({ label, bytes, note, choose: () => choose(name, value) });
    drawBars(list, rows);
    onProgress((rows.length - 1) / choices.length);
  }
}
