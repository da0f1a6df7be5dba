// Turns a reply from /explain into what the Learn view shows after a number of steps.
import { element } from './dom.js';

/**
 * @typedef {[start: number, end: number]} Span
 * @typedef {{ key: number, label: string, text: string }} Entry
 * @typedef {{ marks: Record<string, Span>, story: (Node | string)[], heading: string, entries: Entry[],
 *             fresh: number }} Scene
 * @typedef {{ parts: string[], text: Span, source: Span, entry: number, early: boolean, bitsIn: number,
 *             bitsOut: number }} Code
 * @typedef {{ character: string, start: number }} Owner The character that a byte is one of several of.
 * @typedef {{ symbols: string[], owners: Owner[], note: string, singles: Entry[], singlesHeading: string,
 *             partNames: string[], codes: Code[], sides: (done: number) => Scene[] }} Film
 */

// A character of valid UTF-8, or else a single byte.
const WHOLE_CHARACTER = new RegExp([
  '[\xc2-\xdf][\x80-\xbf]',
  '(?:\xe0[\xa0-\xbf]|[\xe1-\xec\xee\xef][\x80-\xbf]|\xed[\x80-\x9f])[\x80-\xbf]',
  '(?:\xf0[\x90-\xbf]|[\xf1-\xf3][\x80-\xbf]|\xf4[\x80-\x8f])[\x80-\xbf]{2}',
  '[^]',
].join('|'), 'g');

/** @param {string} byte */
const inHex = (byte) => byte.charCodeAt(0).toString(16).padStart(2, '0');

/** @param {string} bytes One to a character. */
const decoded = (bytes) => new TextDecoder().decode(Uint8Array.from(bytes, (byte) => byte.charCodeAt(0)));

/** @param {string} symbol @param {boolean} isByte @returns {string} */
function visible(symbol, isByte) {
  const point = symbol.codePointAt(0) || 0;
  if (symbol === ' ') return '␣';
  if (symbol === '\n') return '↵';
  return point < 32 || point === 127 || (isByte && point > 127) ? `‹${inHex(symbol)}›` : symbol;
}

// A template whose values are set as code.
/** @param {TemplateStringsArray} words @param {unknown[]} values */
const say = (words, ...values) =>
  words.flatMap((part, i) => (i < values.length ? [part, element('code', {}, String(values[i]))] : [part]));

/** @param {string} bytes @returns {Pick<Film, 'owners' | 'note'>} */
function charactersOf(bytes) {
  /** @type {Owner[]} */
  const owners = [];
  const examples = new Set();
  for (const { 0: sequence, index: start = 0 } of bytes.matchAll(WHOLE_CHARACTER)) {
    if (sequence.length === 1) continue;
    for (let i = 0; i < sequence.length; ++i) owners[start + i] = { character: decoded(sequence), start };
    if (examples.size < 3) examples.add(`${decoded(sequence)} is ${Array.from(sequence, inHex).join(' ')}`);
  }
  const note = `LZW works on bytes, and UTF-8 gives some characters several. In hex, ${[...examples].join(', and ')}.`;
  return { owners, note: examples.size ? note : '' };
}

// Typed codes need not be those that the compressor would write, so `decodes` follows the decompressor's steps.
/** @param {any} reply @param {boolean} inBytes @param {boolean} decodes @returns {Film} */
export function lzwFilm(reply, inBytes, decodes) {
  const split = (/** @type {string} */ phrase) => Array.from(phrase, (symbol) => visible(symbol, inBytes));
  const show = (/** @type {string} */ phrase) => (inBytes
    ? phrase.replace(WHOLE_CHARACTER, (part) => (part.length > 1 ? decoded(part) : visible(part, true)))
    : split(phrase).join(''));
  /** @type {any[]} */
  const written = decodes ? reply.decode_steps : reply.encode_steps;
  const symbols = written.flatMap((step) => split(step.phrase));
  const { owners, note } = charactersOf(inBytes ? written.map((step) => step.phrase).join('') : '');
  owners.forEach((_, place) => { symbols[place] = symbols[place].slice(1, -1); });
  // A symbol's first appearance always begins a phrase, which can be no longer.
  const singles = [...new Map(written.filter((step) => step.code < reply.alphabet_size)
    .map(({ code, phrase }) => [code, { key: code, label: String(code), text: show(phrase) }])).values()]
    .sort((a, b) => a.key - b.key);
  const singlesHeading = inBytes ? 'It starts with all 256 bytes, each under its own value. This text uses:'
    : 'It starts with the alphabet, numbered from 0. This text uses:';
  /** @type {Code[]} */
  const codes = written.map((step) => {
    const length = split(step.phrase).length;
    return {
      parts: [String(step.code)],
      text: [step.position, step.position + length],
      source: [0, 0],
      entry: step.code,
      early: step.used_before_defined,
      bitsIn: length * reply.input_bits / symbols.length,
      bitsOut: step.bits,
    };
  });

  /** @param {any[]} steps @param {number} done @param {Scene['marks']} marks @param {Scene['story']} story */
  const side = (steps, done, marks, story) => ({
    marks,
    story,
    heading: 'What it has learned',
    entries: steps.slice(0, done).filter((step) => step.added)
      .map(({ added }) => ({ key: added.code, label: String(added.code), text: show(added.phrase) })),
    fresh: done > 0 && steps[done - 1].added ? steps[done - 1].added.code : -1,
  });

  /** @param {any} step */
  const encoderStory = ({ phrase, code, added }) => (added
    ? say`The longest phrase it knows here is ${show(phrase)}, so it writes ${code}. With the next symbol that makes
          ${show(added.phrase)}, which it learns as ${added.code}.`
    : say`The text ends with ${show(phrase)}, so it writes ${code}.`);

  /** @param {any} step */
  const decoderStory = ({ phrase, code, added, used_before_defined: early }) => {
    if (early) {
      return say`It reads ${code}, which it has not learned yet. That can only be the last phrase plus its own first
                 symbol: ${show(phrase)}.`;
    }
    if (!added) return say`It reads ${code}, which is ${show(phrase)}.`;
    return say`It reads ${code}, which is ${show(phrase)}. The last phrase plus this one's first symbol makes
               ${show(added.phrase)}, which it learns as ${added.code}.`;
  };

  /** @param {number} done @returns {Scene[]} */
  function sides(done) {
    if (done === 0) {
      return [side([], 0, { rest: [0, symbols.length] }, say`It starts knowing only single symbols.`),
        side([], 0, {}, say`It starts with the same dictionary, and will stay one entry behind.`)];
    }
    const phrase = codes[done - 1].text;
    const end = phrase[1];
    /** @type {Scene['marks']} */
    const marks = { phrase, next: [end, end + 1], rest: [end + 1, symbols.length] };
    return [
      side(written, done, marks, encoderStory(written[done - 1])),
      side(reply.decode_steps, done, { phrase }, decoderStory(reply.decode_steps[done - 1])),
    ];
  }
  return { symbols, owners, note, singles, singlesHeading, partNames: [], codes, sides };
}

/** @param {any} reply @returns {Film} */
export function lz77Film(reply) {
  /** @type {string[]} */
  const characters = Array.from(reply.text);
  const symbols = characters.map((symbol) => visible(symbol, false));
  /** @type {any[]} */
  const steps = reply.decode_steps;
  /** @type {Code[]} */
  const codes = steps.map(({ position, match, bits, triple: [distance, length, next] }) => ({
    parts: [String(distance), String(length), visible(next, false)],
    text: [position, position + length + 1],
    source: match,
    entry: -1,
    early: false,
    bitsIn: 8 * new Blob([characters.slice(position, position + length + 1).join('')]).size,
    bitsOut: bits,
  }));

  /** @param {Scene['marks']} marks @param {Scene['story']} story @returns {Scene} */
  function side(marks, story) {
    const [start, end] = marks.window || [0, 0];
    const text = symbols.slice(start, end).join('');
    const entries = text ? [{ key: -2, label: `${start}–${end - 1}`, text }] : [];
    return { marks, story, heading: `Its dictionary: the last ${reply.window} symbols`, entries, fresh: -1 };
  }

  /** @param {number} done @returns {Scene[]} */
  function sides(done) {
    if (done === 0) {
      const edge = reply.lookahead;
      return [side({ lookahead: [0, edge], rest: [edge, symbols.length] }, say`The window starts empty.`),
        side({}, say`Its window is what it has already written.`)];
    }
    const { window, lookahead, match, triple: [distance, length] } = steps[done - 1];
    const { text, parts } = codes[done - 1];
    const label = parts.join(',');
    const next = symbols[text[1] - 1];
    const copied = symbols.slice(match[0], match[1]).join('');
    const overlap = length > distance ? say` The copy runs on into what it has just written.` : [];
    return [
      side({ window, lookahead, rest: [lookahead[1], symbols.length], match }, length
        ? say`The lookahead begins with ${copied}, as does the text ${distance} back.
              So it writes that distance, the length and the next symbol: ${label}.`
        : say`It has no match to use, so it writes no distance, no length and the symbol itself: ${label}.`),
      side({ window, lookahead: text, match }, length
        ? [...say`It goes ${distance} back, copies ${copied} and adds ${next}.`, ...overlap]
        : say`There is nothing to copy. It adds ${next}.`),
    ];
  }
  const partNames = ['back', 'copy', 'then'];
  return { symbols, owners: [], note: '', singles: [], singlesHeading: '', partNames, codes, sides };
}
