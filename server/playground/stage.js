// Draws one step of a film. A long text is drawn only around the step, so that stepping stays quick.
import { byId, element, grouped } from './dom.js';

/** @typedef {import('./scenes.js').Film} Film */
/** @typedef {import('./scenes.js').Scene} Scene */
/** @typedef {import('./scenes.js').Code} Code */

const MOST_DRAWN = 600;

/** @param {number} place @param {import('./scenes.js').Span} span */
const within = (place, [start, end]) => place >= start && place < end;

/** @param {HTMLElement} box @param {HTMLElement[]} items @param {HTMLElement | undefined} current */
function fill(box, items, current) {
  box.replaceChildren(...items);
  box.scrollTop = current ? current.offsetTop + (current.offsetHeight - box.clientHeight) / 2 : 0;
  box.scrollLeft = current ? current.offsetLeft : 0;
}

/** @param {number} place @param {string} symbol @param {Scene['marks']} marks */
function cellAt(place, symbol, marks) {
  const className = Object.keys(marks).filter((mark) => within(place, marks[mark])).join(' ');
  const cell = element('span', { className }, symbol);
  cell.dataset.place = String(place);
  return cell;
}

/** @param {import('./scenes.js').Entry} entry @param {string} tag @param {string} className */
const chipOf = ({ label, text }, tag, className) => element(tag, { className }, element('b', {}, label), ' ', text);

/** @param {HTMLElement} box @param {Scene} scene @param {Film} film @param {number} reached @param {number} end */
function drawText(box, { marks }, { symbols, owners }, reached, end) {
  const start = Math.max(0, reached - MOST_DRAWN);
  /** @type {HTMLElement[]} */
  const items = [];
  const cells = symbols.slice(start, Math.min(end, reached + MOST_DRAWN)).map((symbol, i) => {
    const place = start + i;
    const cell = cellAt(place, symbol, marks);
    const owner = owners[place];
    if (owner && (owner.start === place || i === 0)) {
      items.push(element('span', { className: 'character', title: owner.character }));
    }
    if (owner) items[items.length - 1].append(cell);
    else items.push(cell);
    return cell;
  });
  fill(box, items, cells[reached - start - 1]);
  const [from, to] = marks.match || [0, 0];
  if (from < to && !(isInView(box, cells[from - start]) && isInView(box, cells[to - start - 1]))) {
    drawSourceBesideStep(box, marks, symbols, end);
  }
}

/** @param {HTMLElement} box @param {HTMLElement | undefined} cell */
function isInView(box, cell) {
  if (!cell) return false;
  return cell.offsetTop >= box.scrollTop && cell.offsetTop + cell.offsetHeight <= box.scrollTop + box.clientHeight;
}

// Where a copy comes from too far back to see both places, the text between them is left out.
/** @param {HTMLElement} box @param {Scene['marks']} marks @param {string[]} symbols @param {number} end */
function drawSourceBesideStep(box, marks, symbols, end) {
  const cellsOf = (/** @type {number} */ from, /** @type {number} */ to) =>
    symbols.slice(from, to).map((symbol, i) => cellAt(from + i, symbol, marks));
  const [from, to] = marks.match;
  const [step] = marks.lookahead;
  const gap = element('span', { className: 'gap', title: `${step - to} symbols are left out` }, to < step ? ' … ' : '');
  const rest = cellsOf(Math.max(to, step), Math.min(end, step + MOST_DRAWN));
  fill(box, [...cellsOf(from, to), gap, ...rest], undefined);
}

/**
 * @param {HTMLElement} box @param {import('./scenes.js').Entry[]} entries
 * @param {number} used @param {number} fresh
 */
function drawEntries(box, entries, used, fresh) {
  const shown = entries.filter(({ key }, i) => key === used || i >= entries.length - MOST_DRAWN);
  const items = shown.map((entry) => {
    const item = chipOf(entry, 'li', 'chip');
    item.classList.toggle('chosen', entry.key === used);
    item.classList.toggle('fresh', entry.key === fresh);
    item.dataset.key = String(entry.key);
    return item;
  });
  const [current] = items.filter((item) => item.matches(fresh >= 0 ? '.fresh' : '.chosen'));
  fill(box, items, current || items[items.length - 1]);
}

/**
 * @param {string} name @param {Scene} scene @param {Film} film
 * @param {Code | undefined} code @param {boolean} readsAhead
 */
function drawSide(name, scene, film, code, readsAhead) {
  const reached = code ? code.text[1] : 0;
  const used = code ? code.entry : -1;
  drawText(byId(`${name}-text`), scene, film, reached, readsAhead ? film.symbols.length : reached);
  drawEntries(byId(`${name}-singles`), film.singles, used, -1);
  drawEntries(byId(`${name}-dictionary`), scene.entries, used, scene.fresh);
  // The lists scroll to their newest entry, so the one in use is also shown in a place of its own.
  const inUse = [...film.singles, ...scene.entries].find(({ key }) => key === used);
  byId(`${name}-in-use`).replaceChildren(...(inUse ? ['In use', chipOf(inUse, 'span', 'chip used')] : []));
  byId(`${name}-story`).replaceChildren(...scene.story);
  byId(`${name}-singles-heading`).textContent = film.singlesHeading;
  byId(`${name}-heading`).textContent = scene.heading;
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

// The row is one Tab stop, and the arrow keys move within it.
/** @param {HTMLElement[]} buttons @param {KeyboardEvent} event */
function moveAmong(buttons, event) {
  const from = buttons.findIndex((button) => button === event.target);
  /** @type {Record<string, number>} */
  const places = { ArrowLeft: from - 1, ArrowRight: from + 1, Home: 0, End: buttons.length - 1 };
  const to = buttons[places[event.key]];
  if (!to) return;
  event.preventDefault();
  for (const button of buttons) button.tabIndex = button === to ? 0 : -1;
  to.focus();
}

/** @param {Code[]} sent @param {string[]} partNames */
function drawCodes(sent, partNames) {
  const buttons = sent.slice(-MOST_DRAWN).map((code) => element('button', {
    type: 'button',
    tabIndex: -1,
    className: code.early ? 'early' : '',
    title: `${code.bitsOut} bits${code.early ? '; used before it is defined' : ''}`,
    onmouseenter: () => light(code),
    onfocus: () => light(code),
    onmouseleave: () => light(null),
    onblur: () => light(null),
  }, ...code.parts.map((text, i) =>
    element('span', {}, ...(partNames[i] ? [element('small', {}, partNames[i])] : []), text))));
  const latest = buttons[buttons.length - 1];
  if (latest) Object.assign(latest, { tabIndex: 0 }).classList.add('used');
  fill(byId('codes'), buttons, latest);
  byId('codes').onkeydown = (/** @type {KeyboardEvent} */ event) => moveAmong(buttons, event);
}

/** @param {Code[]} codes @param {number} done */
function drawTotals(codes, done) {
  const totals = [{ bitsIn: 0, bitsOut: 0 }];
  codes.forEach((code, i) =>
    totals.push({ bitsIn: totals[i].bitsIn + code.bitsIn, bitsOut: totals[i].bitsOut + code.bitsOut }));
  const ratios = totals.slice(1).map(({ bitsIn, bitsOut }) => bitsIn / bitsOut);
  byId('bits-in').textContent = grouped(totals[done].bitsIn);
  byId('bits-out').textContent = grouped(totals[done].bitsOut);
  byId('ratio').textContent = done ? ratios[done - 1].toFixed(2) : '–';

  // The scale is the whole text's, so that it holds still while the line grows.
  const low = ratios.reduce((a, b) => Math.min(a, b), 0.9);
  const high = ratios.reduce((a, b) => Math.max(a, b), 1.1);
  const height = (/** @type {number} */ ratio) => 95 - 90 * (ratio - low) / (high - low);
  const points = ratios.slice(0, done).map((ratio, i) => `${100 * i / Math.max(codes.length - 1, 1)},${height(ratio)}`);
  const stride = Math.ceil(codes.length / MOST_DRAWN);
  const drawn = [points[0], ...points.filter((_, i) => (done - 1 - i) % stride === 0)];
  byId('ratios').setAttribute('points', drawn.join(' '));
  for (const end of ['y1', 'y2']) byId('break-even').setAttribute(end, height(1));
}

/** @param {Film} film @param {number} done */
export function drawStep(film, done) {
  const [encoder, decoder] = film.sides(done);
  Object.assign(byId('bytes-note'), { textContent: film.note, hidden: !film.note });
  drawSide('encoder', encoder, film, film.codes[done - 1], true);
  drawSide('decoder', decoder, film, film.codes[done - 1], false);
  drawCodes(film.codes.slice(0, done), film.partNames);
  drawTotals(film.codes, done);
}
