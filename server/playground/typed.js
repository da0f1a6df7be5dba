// Reads what is typed in the Learn view, and says where a fault lies in it.

/** @typedef {import('./scenes.js').Span} Span */
/** @typedef {{ field: string, value: unknown, spans: Span[] }} Typed A field of /explain, and where each item is. */

const SEPARATORS = /[\s,;()[\]<>]*/y;
const CODE = /(\d+)(?![^\s,;)\]>])/y;
// A space is typed as ␣ or in quotes, and a line end as ↵.
const TRIPLE = /(\d+)\s*,\s*(\d+)\s*,\s*(?:"([^])"|'([^])'|(\S))/uy;

/** A fault at a known place of the input. */
export class TypingError extends Error {
  /** @param {string} message @param {Span} span */
  constructor(message, span) {
    super(message);
    this.span = span;
  }
}

/** @param {string} text @param {RegExp} pattern @param {string} advice @returns {RegExpExecArray[]} */
function itemsOf(text, pattern, advice) {
  const items = [];
  for (let at = 0; ; at = pattern.lastIndex) {
    SEPARATORS.lastIndex = at;
    SEPARATORS.exec(text);
    const start = pattern.lastIndex = SEPARATORS.lastIndex;
    if (start === text.length) return items;
    const item = pattern.exec(text);
    const [word] = text.slice(start).split(pattern === CODE ? /[\s,;]/ : /[\s;)]/);
    if (!item) throw new TypingError(`“${word}” ${advice}`, [start, start + word.length]);
    items.push(item);
  }
}

/** @param {RegExpMatchArray} item @returns {Span} */
const spanOf = ({ index = 0, 0: text }) => [index, index + text.length];

/** @param {string} text @param {string} algorithm @param {boolean} decodes @returns {Typed} */
export function readTyped(text, algorithm, decodes) {
  if (!decodes) return { field: 'text', value: text, spans: Array.from(text.matchAll(/[^]/gu), spanOf) };
  if (algorithm === 'lzw') {
    const codes = itemsOf(text, CODE, 'is not a code. Type whole numbers, such as 0, 1, 2, 4, 6.');
    return { field: 'codes', value: codes.map(([code]) => Number(code)), spans: codes.map(spanOf) };
  }
  const triples = itemsOf(text, TRIPLE, 'is not a triple. Type distance, length and symbol, such as (0,0,a) (1,2,b).');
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

// The server counts positions from 0, which a reader does not.
/** @param {Error} error @param {string} text @param {Typed} typed @returns {Error} */
export function located(error, text, { spans }) {
  const [, noun, position, rest] = /^The (symbol|code|triple)[^]*? at position (\d+)([^]*)/.exec(error.message) || [];
  const span = spans[Number(position)];
  if (!span) return error;
  return new TypingError(`The ${ordinal(Number(position) + 1)} ${noun}, “${text.slice(...span)}”,${rest}`, span);
}
