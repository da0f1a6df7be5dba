// A Work is all that one row asks of the server. Its fields, its URL, its result's name and its curl command are each
// made from it, and from nothing else.
import { usesToken } from './api.js';
import { element } from './dom.js';

/** @typedef {import('./kinds.js').Kind} Kind */
/** @typedef {{ operation: string, options: Record<string, string> }} Work */

// The table from /formats.
/** @type {any[]} */
export const formats = [];

/** @type {Record<string, string>} */
const FORMAT_NAMES = {
  z: 'Unix compress (.Z)', tiff: 'LZW codes for TIFF', pdf: 'LZW codes for PDF', gif: 'LZW codes for GIF', lz4: 'LZ4',
};

/** @type {Record<string, string>} */
const OPTION_NAMES = {
  max_bits: 'Widest code, in bits', early_change: 'Early change (0 or 1)', min_code_size: 'Bits for each pixel',
  window: 'Window, in bytes', lookahead: 'Longest match',
};

/** @type {[value: string, text: string][]} */
export const COMPRESSIONS = [
  ['smallest', 'Smallest (never larger)'], ['lzw', 'LZW'], ['deflate', 'Deflate'], ['zstd', 'zstd'], ['none', 'None'],
];

/** @type {[value: string, text: string][]} */
export const LEVELS = [['', 'Usual'], ['best', 'Best (slower)']];

/** @type {[value: string, text: string][]} */
const PREDICTORS = [
  ['', 'Automatic'], ['portable', 'Safe for every reader'], ['keep', 'As it is'], ['1', 'None'],
  ['2', 'Horizontal differences'], ['3', 'Floating point'],
];

/** @type {[value: string, text: string][]} */
const RECOVERY = [['', 'Stop'], ['true', 'Recover what can be read']];

/** @returns {[value: string, text: string][]} */
export const formatChoices = () => formats.map(({ name }) => [name, FORMAT_NAMES[name] || name]);

/**
 * @param {string} name @param {string} label
 * @param {[value: string, text: string][]} choices @param {string} chosen
 */
function menu(name, label, choices, chosen = choices[0][0]) {
  const options = choices.map(([value, text]) => element('option', { value, selected: value === chosen }, text));
  return element('label', {}, label, element('select', { name }, ...options));
}

/** @param {string} operation @param {Kind} kind @returns {Work} */
export function usualWork(operation, kind) {
  /** @type {Record<string, Record<string, string>>} */
  const usual = {
    compress: { format: 'z' },
    convert: { format: 'zstd' },
    recompress: kind.container === 'gif' ? { level: 'best' } : { compression: 'smallest' },
  };
  return { operation, options: usual[operation] || {} };
}

/** @param {Work} work @param {string} name @param {string} value @returns {Work} */
export const withOption = (work, name, value) => ({ ...work, options: { ...work.options, [name]: value } });

/** @param {Work} work @returns {any[]} The numbers that its format takes. */
function numbersOf({ operation, options }) {
  /** @type {any[]} */
  const specs = (formats.find((format) => format.name === options.format) || { options: [] }).options;
  return specs.filter((spec) => spec.name !== 'level' && (operation !== 'decompress' || spec.for_decompressing));
}

// The work keeps a setting that does not apply just now, so that it is back when it does.
/** @param {Work} work @returns {Record<string, string>} */
export function applicableOptions(work) {
  const names = ['format', 'compression', 'level', 'recover', ...numbersOf(work).map((spec) => spec.name)];
  if (work.options.compression !== 'none') names.push('predictor');
  return Object.fromEntries(names.filter((name) => work.options[name]).map((name) => [name, work.options[name]]));
}

/** @param {Work} work @param {Kind} kind @returns {HTMLElement[]} */
export function fieldsFor(work, kind) {
  const { operation, options } = work;
  const level = menu('level', 'Level', LEVELS, options.level);
  if (operation === 'recompress') {
    if (kind.container === 'gif') return [level];
    const predictor = menu('predictor', 'Predictor', PREDICTORS, options.predictor);
    return [menu('compression', 'Compression', COMPRESSIONS, options.compression),
      ...(options.compression === 'none' ? [] : [predictor]), level];
  }
  const recover = options.recover ? [menu('recover', 'If it is damaged', RECOVERY, options.recover)] : [];
  const writing = operation !== 'decompress';
  if (!writing && kind.label) return recover;
  const numbers = numbersOf(work).map(({ name, description, default: usual }) =>
    element('label', { title: description }, OPTION_NAMES[name] || name, element('input',
      { type: 'number', name, value: options[name] || '', placeholder: usual < 1e9 ? usual : 'no limit' })));
  const choices = formatChoices();
  return [menu('format', 'Format', writing ? choices : [['', 'Detect it'], ...choices], options.format), ...numbers,
    ...(writing ? [level] : []), ...recover];
}

/** @param {Work} work @param {Kind} kind @param {Record<string, string>} more @returns {string} */
export function targetOf(work, kind, more = {}) {
  const { operation } = work;
  const { format, ...settings } = operation !== 'compress' && kind.reading || { format: '' };
  const formatOption = operation === 'convert' ? 'from' : 'format';
  const verify = kind.hasNoChecksum ? 'true' : '';
  const all = { [formatOption]: format, verify, ...settings, ...applicableOptions(work), ...more };
  const query = new URLSearchParams(Object.entries(all).filter(([, value]) => value));
  return `${operation}?${query}`.replace(/\?$/, '');
}

/** @param {Work} work @param {Kind} kind @param {string} name @returns {string} Never `name` itself. */
export function resultName({ operation, options }, kind, name) {
  if (kind.container && operation !== 'compress') {
    return name.replace(/(\.[^.]*)?$/, operation === 'recompress' ? '.new$1' : '.plain$1');
  }
  const plain = operation === 'compress' ? name
    : name.replace(/(.)\.(taz|tgz|tzst|tlz4)$/i, '$1.tar').replace(/(.)\.(z|gz|zz|zlib|zst|zstd|lz4|lzw)$/i, '$1');
  const written = operation !== 'decompress' && formats.find((format) => format.name === options.format);
  const made = plain + (written ? written.extension : '');
  return made === name ? `${name}.out` : made;
}

/** @param {Work} work @returns {string} A word of warning if few programs open the result, or else nothing. */
export function cautionFor({ operation, options }) {
  if (operation === 'decompress') return '';
  if (['tiff', 'pdf', 'gif'].includes(options.format)) {
    return 'These are bare codes, to go inside a file of that kind. No viewer or archiver opens them by themselves.';
  }
  if (options.compression !== 'zstd') return '';
  return 'Few programs open a TIFF file with zstd. Nearly all open Deflate and LZW.';
}

/** @param {string} word @returns {string} */
const shellQuoted = (word) => `'${word.replace(/'/g, "'\\''")}'`;

/** @param {Work} work @param {Kind} kind @param {string} name @returns {string} */
export function curlCommand(work, kind, name) {
  const header = usesToken() ? ['-H "Authorization: Bearer $LZWD_TOKEN"'] : [];
  // -f keeps an error out of the file, and -w shows it. -g and ./ keep curl from reading a name as a pattern or as
  // standard input.
  return ["curl -fsS -g -w '%header{Error-Detail}\\n'", ...header, '-T', shellQuoted(`./${name}`),
    '-o', shellQuoted(`./${resultName(work, kind, name)}`),
    shellQuoted(new URL(targetOf(work, kind), location.href).href)].join(' ');
}
