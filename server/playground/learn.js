// The Learn view's controls.
import { sendForJson } from './api.js';
import { byId, element, showError } from './dom.js';
import { EXAMPLES } from './examples.js';
import { lz77Film, lzwFilm } from './scenes.js';
import { drawStep } from './stage.js';
import { TypingError, asTyped, checkAlphabet, located, readTyped } from './typed.js';

const FIELDS = ['algorithm', 'direction', 'text', 'alphabet', 'window', 'lookahead'];
const STEP_MS = 1100;
const SHORTEST_MS = 50;

/** @type {import('./scenes.js').Film | null} */
let film = null;
let player = 0;
let latestQuestion = 0;
// What was last typed or loaded, and the form that it was taken for. Other forms are made from it, so none loses it.
let original = { text: '', form: 'text' };

/** @returns {string} What the field holds just now: 'text', or the codes of 'lzw' or 'lz77'. */
const currentForm = () => (byId('direction').value === 'decode' ? byId('algorithm').value : 'text');

function keepOriginal() {
  original = { text: byId('text').value, form: currentForm() };
}

const currentStep = () => Number(byId('step').value);

/** @param {number} wanted */
function goTo(wanted) {
  if (!film) return;
  const total = film.codes.length;
  const done = Math.max(0, Math.min(wanted, total));
  Object.assign(byId('step'), { max: total, value: done });
  byId('step-label').textContent = `Step ${done} of ${total}`;
  // Not disabled, which would drop the keyboard's focus.
  byId('back').setAttribute('aria-disabled', String(done === 0));
  byId('forward').setAttribute('aria-disabled', String(done === total));
  if (done === total) pause();
  drawStep(film, done);
}

function pause() {
  clearInterval(player);
  player = 0;
  byId('play').textContent = 'Play';
}

function play() {
  byId('play').textContent = 'Pause';
  const each = STEP_MS / Number(byId('speed').value);
  const steps = Math.ceil(SHORTEST_MS / each);
  player = setInterval(() => goTo(currentStep() + steps), each * steps);
  goTo(film && currentStep() < film.codes.length ? currentStep() + 1 : 0);
}

// An empty field takes a size that suits the text: a window that spans it, and matches as long as its phrases.
/** @param {string} id @param {number | undefined} suited */
function setting(id, suited) {
  byId(id).placeholder = suited ? `auto: ${suited}` : 'auto';
  return byId(id).value === '' ? suited : Number(byId(id).value);
}

// The example goes after the #, which a browser sends to no server.
function share() {
  const hash = `#learn?${new URLSearchParams(FIELDS.map((id) => [id, byId(id).value]).filter(([, value]) => value))}`;
  byId('tab-learn').href = hash;
  if (location.hash !== '#use') history.replaceState(null, '', hash);
}

/** @param {string} algorithm @param {string} text @param {boolean} decodes @returns {Record<string, any>} */
function settingsFor(algorithm, text, decodes) {
  if (algorithm === 'lzw') return { alphabet: byId('alphabet').value || undefined };
  // The server fits the sizes to the triples.
  const spanning = Math.min(2 ** Math.ceil(Math.log2(Math.max(text.length, 16))), 4096) - 1;
  return {
    window: setting('window', decodes ? undefined : spanning),
    lookahead: setting('lookahead', decodes ? undefined : text.length < 200 ? 8 : 16),
  };
}

/** @param {Error | null} error */
function showFault(error) {
  showError('learn-error', error);
  byId('stage').hidden = Boolean(error);
  const input = byId('text');
  const marks = byId('text-marks');
  input.setAttribute('aria-invalid', String(error instanceof TypingError));
  if (!(error instanceof TypingError)) return marks.replaceChildren();
  const [start, end] = error.span;
  const mark = element('mark', {}, input.value.slice(start, end));
  marks.replaceChildren(input.value.slice(0, start), mark, `${input.value.slice(end)}\n`);
  marks.style.width = `${input.clientWidth}px`;
  if (document.activeElement !== input) input.scrollTop = mark.offsetTop - mark.offsetHeight / 2;
  input.onscroll = () => { marks.scrollTop = input.scrollTop; };
  return input.onscroll();
}

/** @param {string} algorithm @param {string} text @param {boolean} decodes @returns {Promise<any>} */
async function explain(algorithm, text, decodes) {
  const settings = settingsFor(algorithm, text, decodes);
  checkAlphabet(settings.alphabet || '');
  const typed = readTyped(text, algorithm, decodes);
  return sendForJson('explain', JSON.stringify({ algorithm, [typed.field]: typed.value, ...settings }))
    .catch((error) => { throw located(error, text, typed, settings.alphabet); });
}

/** @param {number} step Where to stand once the reply has come. */
async function ask(step) {
  pause();
  const algorithm = byId('algorithm').value;
  const text = byId('text').value;
  const decodes = byId('direction').value === 'decode';
  byId('text').rows = text.length > 60 || text.includes('\n') ? 2 : 1;
  byId('text-label').textContent = !decodes ? 'Text'
    : algorithm === 'lzw' ? 'Codes, such as 0, 1, 2' : 'Triples of distance, length and symbol, such as (0,0,a)';
  byId('learn').classList.toggle('decoding', decodes);
  share();
  for (const part of byId('learn').querySelectorAll('[data-algorithm]')) {
    part.hidden = part.dataset.algorithm !== algorithm;
  }

  latestQuestion += 1;
  const question = latestQuestion;
  const outcome = await explain(algorithm, text, decodes).catch((error) => error);
  if (question !== latestQuestion) return;
  showFault(outcome instanceof Error ? outcome : null);
  if (outcome instanceof Error) return;
  film = algorithm === 'lzw' ? lzwFilm(outcome, !byId('alphabet').value, decodes) : lz77Film(outcome);
  goTo(step);
}

/** @param {string} text @param {string} algorithm @returns {boolean} */
function readsAsCodes(text, algorithm) {
  try {
    return readTyped(text, algorithm, true).spans.length > 0;
  } catch (error) {
    return false;
  }
}

/** @param {string} codes @param {string} algorithm @returns {Promise<string>} It throws unless they give a text. */
async function textOf(codes, algorithm) {
  const reply = await explain(algorithm, codes, true);
  const inBytes = algorithm === 'lzw' && !byId('alphabet').value;
  if (inBytes && 8 * new Blob([reply.text]).size !== reply.input_bits) throw new Error('The bytes are not UTF-8.');
  return reply.text;
}

/** @param {string} form @returns {Promise<string>} It throws if the original cannot take that form. */
async function originalAs(form) {
  const { text, form: typedForm } = original;
  if (form === typedForm) return text;
  if (typedForm === 'text' && readsAsCodes(text, form)) return text;
  const plain = typedForm === 'text' ? text : await textOf(text, typedForm);
  return form === 'text' ? plain : asTyped(await explain(form, plain, false));
}

// The same text goes on, in the form that the direction and the algorithm now call for, or else as it was typed.
async function carryTextOver() {
  latestQuestion += 1;
  const question = latestQuestion;
  const text = await originalAs(currentForm()).catch(() => original.text);
  if (question !== latestQuestion) return;
  byId('text').value = text;
  ask(1);
}

/** @param {Record<string, string>} fields */
function load(fields) {
  for (const id of FIELDS) byId(id).value = fields[id] || '';
  if (!byId('algorithm').value) byId('algorithm').value = 'lzw';
  keepOriginal();
  const isLoaded = (/** @type {string} */ name) => FIELDS.every((id) => (EXAMPLES[name][id] || '') === byId(id).value);
  byId('example').value = Object.keys(EXAMPLES).find(isLoaded) || '';
  byId('speed').value = byId('text').value.length > 200 ? '20' : '1';
  ask(1);
}

/** @returns {boolean} Whether the URL holds one. */
export function showSharedExample() {
  const shared = location.hash.startsWith('#learn?');
  if (shared && location.hash !== byId('tab-learn').hash) {
    load(Object.fromEntries(new URLSearchParams(location.hash.slice(7))));
  }
  return shared;
}

export function startLearn() {
  byId('example').append(...Object.keys(EXAMPLES).map((name) => element('option', { value: name }, name)));
  byId('example').onchange = () => byId('example').value && load(EXAMPLES[byId('example').value]);
  for (const id of FIELDS) {
    byId(id)[byId(id).matches('select') ? 'onchange' : 'oninput'] = () => {
      // An example's window was chosen for its own text.
      if (id === 'text' && byId('example').value) byId('window').value = byId('lookahead').value = '';
      byId('example').value = '';
      if (id === 'text') keepOriginal();
      const decodes = byId('direction').value === 'decode';
      if (id === 'direction' || (id === 'algorithm' && decodes)) carryTextOver();
      else ask(Infinity);
    };
  }
  const move = (/** @type {number} */ steps) => () => {
    pause();
    goTo(currentStep() + steps);
  };
  byId('back').onclick = move(-1);
  byId('forward').onclick = move(1);
  byId('step').oninput = move(0);
  byId('play').onclick = () => (player ? pause() : play());
  byId('speed').onchange = () => {
    if (!player) return;
    pause();
    play();
  };
  if (!showSharedExample()) load(Object.values(EXAMPLES)[0]);
}
