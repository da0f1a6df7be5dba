// Draws one step of a film. A long text is drawn only around the step, so that stepping stays quick.
import { byId, element, grouped } from './dom.js';

/** @typedef {import('./scenes.js').Film} Film */
/** @typedef {import('./scenes.js').Side} Side */
/** @typedef {import('./scenes.js').Code} Code */

const MOST_DRAWN = 600;

/** @param {number} place @param {import('./scenes.js').Span} span */
const within = (place, [start, end]) => place >= start && place < end;

/** @param {HTMLElement} box @param {HTMLElement[]} items @param {HTMLElement | undefined} current */
function fill(box, items, current) {
  box.replaceChildren(...items);
  box.scrollTop = current ? current.offsetTop - box.clientHeight / 2 : 0;
}

/** @param {string} name @param {Side} side @param {string[]} symbols @param {number} reached @param {number} end */
function drawSide(name, side, symbols, reached, end) {
  const start = Math.max(0, reached - MOST_DRAWN);
  const cells = symbols.slice(start, Math.min(end, reached + MOST_DRAWN)).map((symbol, i) => {
    const className = Object.keys(side.marks).filter((mark) => within(start + i, side.marks[mark])).join(' ');
    const cell = element('span', { className }, symbol);
    cell.dataset.place = String(start + i);
    return cell;
  });
  fill(byId(`${name}-text`), cells, cells[reached - start - 1]);

  const entries = side.entries.slice(-MOST_DRAWN).map(({ key, label, text }) => {
    const entry = element('li', { className: key === side.fresh ? 'fresh' : '' }, element('b', {}, label), ' ', text);
    entry.dataset.key = String(key);
    return entry;
  });
  fill(byId(`${name}-dictionary`), entries, entries[entries.length - 1]);
  byId(`${name}-story`).replaceChildren(...side.story);
  byId(`${name}-heading`).textContent = side.heading;
}

/** @param {Code | null} code */
function light(code) {
  for (const part of byId('stage').querySelectorAll('[data-place], [data-key]')) {
    const place = Number(part.dataset.place);
    const key = Number(part.dataset.key);
    const lit = code && (within(place, code.text) || within(place, code.source) || key === code.entry);
    part.classList.toggle('lit', Boolean(lit));
  }
}

/** @param {Code[]} sent */
function drawCodes(sent) {
  const buttons = sent.slice(-MOST_DRAWN).map((code) => element('button', {
    type: 'button',
    className: code.early ? 'early' : '',
    title: `${code.bitsOut} bits${code.early ? '; used before it is defined' : ''}`,
    onmouseenter: () => light(code),
    onfocus: () => light(code),
    onmouseleave: () => light(null),
    onblur: () => light(null),
  }, code.label));
  const latest = buttons[buttons.length - 1];
  if (latest) latest.classList.add('fresh');
  fill(byId('codes'), buttons, latest);

  const bitsIn = sent.reduce((sum, code) => sum + code.bitsIn, 0);
  const bitsOut = sent.reduce((sum, code) => sum + code.bitsOut, 0);
  byId('bits-in').textContent = grouped(bitsIn);
  byId('bits-out').textContent = grouped(bitsOut);
  byId('ratio').textContent = bitsOut ? (bitsIn / bitsOut).toFixed(2) : '–';
}

/** @param {Film} film @param {number} done */
export function drawStep(film, done) {
  const reached = done ? film.codes[done - 1].text[1] : 0;
  const [encoder, decoder] = film.sides(done);
  drawSide('encoder', encoder, film.symbols, reached, film.symbols.length);
  drawSide('decoder', decoder, film.symbols, reached, reached);
  drawCodes(film.codes.slice(0, done));
}
