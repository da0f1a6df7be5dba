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
  box.scrollTop = 0;  // A sticky entry gives its true place only then.
  box.scrollTop = current ? current.offsetTop + (current.offsetHeight - box.clientHeight) / 2 : 0;
  box.scrollLeft = current ? current.offsetLeft : 0;
}

/** @param {HTMLElement} box @param {Scene} scene @param {Film} film @param {number} reached @param {number} end */
function drawText(box, { marks }, { symbols, owners }, reached, end) {
  const start = Math.max(0, reached - MOST_DRAWN);
  /** @type {HTMLElement[]} */
  const items = [];
  const cells = symbols.slice(start, Math.min(end, reached + MOST_DRAWN)).map((symbol, i) => {
    const place = start + i;
    const className = Object.keys(marks).filter((mark) => within(place, marks[mark])).join(' ');
    const cell = element('span', { className }, symbol);
    cell.dataset.place = String(place);
    const owner = owners[place];
    if (owner && (owner.start === place || i === 0)) {
      items.push(element('span', { className: 'character', title: owner.character }));
    }
    if (owner) items[items.length - 1].append(cell);
    else items.push(cell);
    return cell;
  });
  fill(box, items, cells[reached - start - 1]);
}

/**
 * @param {HTMLElement} box @param {import('./scenes.js').Entry[]} entries
 * @param {number} used @param {number} fresh
 */
function drawEntries(box, entries, used, fresh) {
  const shown = entries.filter(({ key }, i) => key === used || i >= entries.length - MOST_DRAWN);
  const items = shown.map(({ key, label, text }) => {
    const item = element('li', { className: 'chip' }, element('b', {}, label), ' ', text);
    item.classList.toggle('used', key === used);
    item.classList.toggle('fresh', key === fresh);
    item.dataset.key = String(key);
    return item;
  });
  const [current] = items.filter((item) => item.matches(fresh >= 0 ? '.fresh' : '.used'));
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
