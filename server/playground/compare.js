// Tries a file every way, and draws a bar as each answer arrives.
import { sendForJson } from './api.js';
import { element, grouped, inUnits } from './dom.js';
import { formats, targetOf } from './work.js';

/** @typedef {import('./kinds.js').Kind} Kind */

/** @param {string} operation @param {Kind} kind @returns {[label: string, options: Record<string, string>][]} */
function trials(operation, kind) {
  if (operation !== 'recompress') return formats.map(({ name }) => [name, { format: name }]);
  if (kind.container === 'gif') return ['default', 'best'].map((level) => [level, { level }]);
  return ['none', 'lzw', 'deflate', 'zstd'].map((compression) => [compression, { compression }]);
}

/** @param {HTMLElement} list @param {{ label: string, bytes: number, note: string }[]} rows */
function drawBars(list, rows) {
  const largest = Math.max(...rows.map((row) => row.bytes), 1);
  list.replaceChildren(...rows.map(({ label, bytes, note }) => {
    const bar = element('div', { className: 'bar' });
    bar.style.width = `${100 * bytes / largest}%`;
    return element('li', {}, element('span', {}, label), bar, element('span', { className: 'amount' }, inUnits(bytes)),
      element('span', { className: 'amount' }, note));
  }));
}

/**
 * @param {HTMLElement} list @param {File} file @param {string} operation @param {Kind} kind
 * @param {Required<import('./api.js').Watch>} watch
 */
export async function compare(list, file, operation, kind, { signal, onProgress }) {
  const rows = [{ label: 'this file', bytes: file.size, note: '' }];
  const all = trials(operation, kind);
  drawBars(list, rows);
  for (const [label, options] of all) {
    const target = targetOf({ operation, options: { ...options, response: 'metadata' } }, kind);
    const metadata = await sendForJson(target, file, { signal });
    const speed = metadata.original_bytes / metadata.elapsed_ms / 1000;
    const bytes = metadata.output_bytes || metadata.compressed_bytes;
    rows.push({ label, bytes, note: `${grouped(Number(speed.toPrecision(2)))} MB/s` });
    drawBars(list, rows);
    onProgress((rows.length - 1) / all.length);
  }
}
