// Shows finished work: the answer first, then warnings in words.
import { element, grouped, inUnits } from './dom.js';

const FETCH_AGAIN = 'Fetch or copy the file again and compare the two, and keep this one until you have.';

/** @type {Record<string, (metadata: any) => string>} */
const WARNINGS = {
  trailing_data: () => 'Other bytes follow the compressed data. They are not in the result, so keep the file too.',
  zero_padding: () =>
    'The file ends in zeros that are probably padding. If the result ends in zeros that do not belong, cut them off.',
  maybe_cut: () => `The file may be truncated: it does not end as a whole one does. ${FETCH_AGAIN}`,
  maybe_damaged: () => `The file holds a run of zeros, as a lost disk sector leaves. ${FETCH_AGAIN}`,
  still_compressed: () => 'What it holds is itself compressed. Drop the result here to open that too.',
  whole_file: () => 'The result is a bare code stream, which no viewer opens. Choose Recompress for a smaller image.',
  incomplete: ({ problem }) => `This is only the part that could be read. ${problem.detail} ${FETCH_AGAIN}`,
  larger: () => 'The result is larger than the file. With the compression Smallest, it never is.',
  not_recompressed: ({ images, images_copied: copied }) =>
    `${copied} of its ${images} images, such as JPEG or fax ones, were copied as they were. Nothing is lost.`,
  irregular_file: () =>
    'The file breaks its format’s rules in a way that readers accept. Open the result once before you rely on it.',
  reader_support: () =>
    'The result is valid, but ImageJ 1.53, Pillow 12 or ImageIO of JDK 17 misreads images of this kind. Try the ' +
    'predictor "Safe for every reader". If this warning stays, only the compression None avoids it.',
  unknown_content: () =>
    'The file holds a private tag or other bytes that lzwd keeps but does not understand, so the software that ' +
    'wrote it may not read the result. Keep the original, or compress it as plain bytes, which gives every byte back.',
};

/** @param {number} before @param {number} after @returns {string} */
function answer(before, after) {
  const change = Math.abs(after / before - 1) * 100;
  const decimals = change < 10 || (change > 99 && change < 100) ? 1 : 0;
  const amount = change > 0 && change < 0.1 ? 'under 0.1' : change.toFixed(decimals);
  let words = `${amount}% ${after < before ? 'smaller' : 'larger'}`;
  if (after >= 2 * before) words = `${grouped(Math.round(10 * after / before) / 10)} times the size`;
  if (after === before) words = 'no change';
  return `${inUnits(before)} to ${inUnits(after)}${before ? `, ${words}` : ''}`;
}

/** @param {any} metadata @param {boolean} grew @returns {string[]} */
function notes(metadata, grew) {
  const found = (metadata.warnings || [])
    .map((/** @type {string} */ code) => (WARNINGS[code] || (() => code))(metadata));
  if (grew && metadata.operation !== 'decompress' && !(metadata.warnings || []).includes('larger')) {
    found.unshift('The result is larger than the file, so you may want to keep the file.');
  }
  return found;
}

/** @param {string} caption @param {Blob} gif */
function picture(caption, gif) {
  const src = URL.createObjectURL(gif.slice(0, gif.size, 'image/gif'));
  const image = element('img', { src, alt: caption, onload: () => URL.revokeObjectURL(src) });
  return element('figure', {}, image, element('figcaption', {}, `${caption}, ${inUnits(gif.size)}`));
}

/**
 * @param {(selector: string) => any} part @param {File} file
 * @param {{ bytes: Blob, metadata: any }} reply @param {string} wholeName
 */
export function showResult(part, file, { bytes: result, metadata }, wholeName) {
  const isPartial = (metadata.warnings || []).includes('incomplete');
  if (isPartial && metadata.original_bytes === 0) {
    throw new Error('Nothing could be read from this file. Fetch or copy it again.');
  }
  const name = isPartial ? wholeName.replace(/(\.[^.]*)?$/, '.partial$1') : wholeName;
  part('.answer').textContent = isPartial ? `A partial result, of ${inUnits(result.size)}`
    : answer(file.size, result.size);
  part('.warnings').replaceChildren(...notes(metadata, result.size > file.size).map((text) => element('li', {}, text)));
  const pictures = metadata.container === 'gif' ? [picture('Before', file), picture('After', result)] : [];
  part('.pictures').replaceChildren(...pictures);
  part('.metadata').replaceChildren(...Object.entries(metadata).map(([field, value]) => element('div',
    { className: typeof value === 'object' ? 'whole' : '' }, element('dt', {}, field),
    element('dd', {}, typeof value === 'string' ? value
      : typeof value === 'number' ? grouped(value) : JSON.stringify(value)))));
  const href = URL.createObjectURL(result);
  Object.assign(part('.download'), { href, download: name, textContent: `Download ${name}` });
  part('.result').hidden = false;
}
