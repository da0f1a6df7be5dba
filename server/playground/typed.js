// Reads what is typed in the Learn view, and says where a fault lies in it.

/** @typedef {import('./scenes.js').Span} Span */
/** @typedef {{ field: string, value: unknown, spans: Span[] }} Typed A field of /explain, and where each item is. */

const SEPARATORS = /[\s,;()[\]<>]*/y;
const CODE = /(\d+)(?![^\s,;)\]>])/y;
/** @type {Record<string, string>} */
const CLOSERS = { '(': ')', '[': ']', '<': '>' };

// A space is typed as itself before a bracket, as ␣ or in quotes, and a line end as ↵. A triple that opens with a
// bracket must close with it, so that the bracket is never taken for its symbol.
/** @param {string} closer @returns {RegExp} */
function triplePattern(closer) {
  const symbol = String.raw`\s*(?:"([^])"|'([^])'|(\S))`;
  const ending = closer ? String.raw`(?:${symbol}|( ))(?=\s*[${closer.replace(']', '\\]')}])` : symbol;
  return new RegExp(String.raw`(\d+)\s*,\s*(\d+)\s*,${ending}`, 'uy');
}

/** A fault at a known place of the input. */
export class TypingError extends Error {
  /** @param {string} message @param {Span} span */
  constructor(message, span) {
    super(message);
    this.span = span;
  }
}

/** @param {string} text @param {boolean} areTriples @param {string} advice @returns {RegExpExecArray[]} */
function itemsOf(text, areTriples, advice) {
  const items = [];
  SEPARATORS.lastIndex = 0;
  for (;;) {
    const [before] = SEPARATORS.exec(text) || [''];
    const start = SEPARATORS.lastIndex;
    if (start === text.length) return items;
    const closer = CLOSERS[before.trim().slice(-1)] || '';
    const pattern = areTriples ? triplePattern(closer) : CODE;
    pattern.lastIndex = start;
    const item = pattern.exec(text);
    if (!item) {
      const [word] = text.slice(start).split(areTriples ? closer || /[\s;]/ : /[\s,;>)\]]/);
      throw new TypingError(`“${word}” ${advice}`, [start, start + word.length]);
    }
    items.push(item);
    SEPARATORS.lastIndex = pattern.lastIndex;
  }
}

/** @param {RegExpMatchArray} item @returns {Span} */
const spanOf = ({ index = 0, 0: text }) => [index, index + text.length];

/** @param {string} text @param {string} algorithm @param {boolean} decodes @returns {Typed} */
export function readTyped(text, algorithm, decodes) {
  if (!decodes) return { field: 'text', value: text, spans: Array.from(text.matchAll(/[^]/gu), spanOf) };
  if (algorithm === 'lzw') {
    const symbolsGo = /\d/.test(text) ? '' : ' The symbols that they stand for go into Alphabet, such as BAN.';
    const codes = itemsOf(text, false, `is not a code. Type whole numbers, such as 0, 1, 2, 4, 6.${symbolsGo}`);
    return { field: 'codes', value: codes.map(([code]) => Number(code)), spans: codes.map(spanOf) };
  }
  const triples = itemsOf(text, true, 'is not a triple. Type distance, length and symbol, such as (0,0,a) (1,2,b).');
  const value = triples.map(([, distance, length, ...symbol]) =>
    [Number(distance), Number(length), symbol.join('').replace('␣', ' ').replace('↵', '\n')]);
  return { field: 'triples', value, spans: triples.map(spanOf) };
}

/** @param {any} reply @returns {string} The reply's codes or triples, as they would be typed. */
export function asTyped({ codes, triples }) {
  if (codes) return codes.join(', ');
  const typed = (/** @type {string} */ symbol) => symbol.replace(' ', '␣').replace('\n', '↵').replace(/[\s"']/, '"$&"');
  return triples.map((/** @type {any[]} */ [distance, length, symbol]) => `(${distance},${length},${typed(symbol)})`)
    .join(' ');
}

/** @param {number} number */
function ordinal(number) {
  const ending = Math.floor(number / 10) % 10 === 1 ? 'th' : ['th', 'st', 'nd', 'rd'][number % 10] || 'th';
  return number + ending;
}

/** @type {Record<string, string>} */
const ITEM_NAMES = { text: 'symbol', codes: 'code', triples: 'triple' };

// The server counts positions from 0, which a reader does not.
/**
 * @param {import('./api.js').Problem} error @param {string} text @param {Typed} typed
 * @param {string | undefined} alphabet @returns {Error}
 */
export function located(error, text, { field, spans }, alphabet) {
  if (error.position === undefined) return error;
  const span = spans[error.position];
  const why = error.message.split(` at position ${error.position}`).pop();
  const hint = field === 'codes' && alphabet
    ? ` Alphabet holds “${alphabet}”, whose symbols are numbered from 0. Empty it if these are codes of bytes.` : '';
  return new TypingError(
    `The ${ordinal(error.position + 1)} ${ITEM_NAMES[field]}, “${text.slice(...span)}”,${why}${hint}`, span);
}

/** @param {string} alphabet */
export function checkAlphabet(alphabet) {
  const twice = Array.from(alphabet).find((symbol, place, all) => all.indexOf(symbol) !== place);
  if (!twice) return;
  throw new Error(`Alphabet has “${twice}” twice. Type each symbol once, with nothing between them, such as BAN.`);
}
