// What one row asks of the server: its options, its URL, its result's name and the same as a curl command.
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

/** @param {string} operation @param {Kind} kind @param {string} [chosen] A format. @returns {HTMLElement[]} */
export function fieldsFor(operation, kind, chosen) {
  const level = menu('level', 'Level', LEVELS, kind.container === 'gif' ? 'best' : '');
  if (operation === 'recompress') {
    return kind.container === 'gif' ? [level] : [
      menu('compression', 'Compression', COMPRESSIONS),
      menu('predictor', 'Predictor', [['', 'Automatic'], ['portable', 'Safe for every reader'], ['keep', 'As it is'],
        ['1', 'None'], ['2', 'Horizontal differences'], ['3', 'Floating point']]),
      level];
  }
  const writing = operation !== 'decompress';
  if (!writing && kind.label) return [];
  const name = chosen || (writing ? { compress: 'z', convert: 'zstd' }[operation] : '');
  const choices = formatChoices();
  /** @type {any[]} */
  const specs = (formats.find((format) => format.name === name) || { options: [] }).options;
  const numbers = specs.filter((spec) => spec.name !== 'level' && (writing || spec.for_decompressing))
    .map((spec) => element('label', { title: spec.description }, OPTION_NAMES[spec.name] || spec.name, element('input',
      { type: 'number', name: spec.name, placeholder: spec.default < 1e9 ? spec.default : 'no limit' })));
  return [menu('format', 'Format', writing ? choices : [['', 'Detect it'], ...choices], name), ...numbers,
    ...(writing ? [level] : [])];
}

/** @param {Work} work @param {Kind} kind @returns {string} */
export function targetOf({ operation, options }, kind) {
  const { format, ...settings } = operation !== 'compress' && kind.reading || { format: '' };
  const all = { [operation === 'convert' ? 'from' : 'format']: format, ...settings, ...options };
  const query = new URLSearchParams(Object.entries(all).filter(([, value]) => value));
  return `${operation}?${query}`.replace(/\?$/, '');
}

/** @param {Work} work @param {Kind} kind @param {string} name @returns {string} Never `name` itself. */
export function resultName({ operation, options }, kind, name) {
  if (kind.container) return name.replace(/(\.[^.]*)?$/, operation === 'recompress' ? '.new$1' : '.plain$1');
  const plain = operation === 'compress' ? name
    : name.replace(/(.)\.(taz|tgz|tzst|tlz4)$/i, '$1.tar').replace(/(.)\.(z|gz|zz|zlib|zst|zstd|lz4|lzw)$/i, '$1');
  const written = operation !== 'decompress' && formats.find((format) => format.name === options.format);
  const made = plain + (written ? written.extension : '');
  return made === name ? `${name}.out` : made;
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
