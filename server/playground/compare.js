// Tries a file every way, and draws a bar as each answer arrives.
import { sendForJson } from './api.js';
import { element, inUnits } from './dom.js';
import { COMPRESSIONS, LEVELS, applicableOptions, formatChoices, targetOf, withOption } from './work.js';

/** @typedef {import('./kinds.js').Kind} Kind */
/** @typedef {import('./work.js').Work} Work */
/** @typedef {{ label: string, bytes: number, note: string, choose?: () => void }} Bar */

/** @param {Work} work @param {Kind} kind @returns {{ label: string, work: Work }[]} The work, one option varied. */
export function trialsOf(work, kind) {
  const isGif = kind.container === 'gif';
  const name = work.operation !== 'recompress' ? 'format' : isGif ? 'level' : 'compression';
  const choices = work.operation !== 'recompress' ? formatChoices() : isGif ? LEVELS : COMPRESSIONS;
  // A setting whose field is hidden could fail a trial, and nobody could see why.
  const shown = { ...work, options: applicableOptions(work) };
  return choices.map(([value, label]) => ({ label, work: withOption(shown, name, value) }));
}

// The bars that are there stay in the page, or a click on one would be lost as the next arrives.
/** @param {HTMLElement} list @param {Bar} added */
function addBar(list, { label, bytes, note, choose }) {
  // The button is for the keyboard. Its click reaches the row, as one on the bar does.
  const name = element(choose ? 'button' : 'span', { className: 'label' }, label);
  const row = element('li', { className: choose ? 'choice' : 'own', onclick: choose }, name,
    element('div', { className: 'bar' }), element('span', { className: 'amount size' }, inUnits(bytes)),
    element('span', { className: 'amount' }, note));
  row.dataset.bytes = String(bytes);
  const bytesOf = (/** @type {any} */ item) => Number(item.dataset.bytes);
  list.insertBefore(row, Array.from(list.children).find((item) => bytesOf(item) > bytes) || null);
  const largest = Math.max(bytesOf(list.lastElementChild), 1);
  for (const bar of Array.from(list.querySelectorAll('div'))) {
    bar.style.width = `${100 * bytesOf(bar.parentElement) / largest}%`;
  }
}

/**
 * @param {HTMLElement} list @param {File} file @param {Work} work @param {Kind} kind
 * @param {Required<import('./api.js').Watch>} watch @param {(work: Work) => void} choose Called when a bar is clicked.
 */
export async function compare(list, file, work, kind, { signal, onProgress }, choose) {
  const trials = trialsOf(work, kind);
  list.replaceChildren();
  addBar(list, { label: 'This file', bytes: file.size, note: '' });
  for (const trial of trials) {
    const metadata = await sendForJson(targetOf(trial.work, kind, { response: 'metadata' }), file, { signal });
    if (signal.aborted) return;
    const bytes = metadata.output_bytes || metadata.compressed_bytes;
    // No speed is shown, because the server's time includes the upload's.
    const note = file.size ? `${Math.round(100 * bytes / file.size)}% of it` : '';
    addBar(list, { label: trial.label, bytes, note, choose: () => choose(trial.work) });
    onProgress((list.children.length - 1) / trials.length);
  }
}
