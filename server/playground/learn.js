// The Learn view's controls.
import { sendForJson } from './api.js';
import { byId, element, showError } from './dom.js';
import { EXAMPLES } from './examples.js';
import { lz77Film, lzwFilm } from './scenes.js';
import { drawStep } from './stage.js';

const FIELDS = ['algorithm', 'text', 'alphabet', 'window', 'lookahead'];
const STEP_MS = 1100;
const SHORTEST_MS = 50;

/** @type {import('./scenes.js').Film | null} */
let film = null;
let player = 0;
let latestQuestion = 0;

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
/** @param {string} id @param {number} suited */
function setting(id, suited) {
  byId(id).placeholder = `auto: ${suited}`;
  return byId(id).value === '' ? suited : Number(byId(id).value);
}

// The example goes after the #, which a browser sends to no server.
function share() {
  const hash = `#learn?${new URLSearchParams(FIELDS.map((id) => [id, byId(id).value]).filter(([, value]) => value))}`;
  byId('tab-learn').href = hash;
  if (location.hash !== '#use') history.replaceState(null, '', hash);
}

/** @param {number} step Where to stand once the reply has come. */
async function ask(step) {
  pause();
  const algorithm = byId('algorithm').value;
  const text = byId('text').value;
  const alphabet = byId('alphabet').value || undefined;
  const settings = algorithm === 'lzw'
    ? { alphabet }
    : {
      window: setting('window', Math.min(2 ** Math.ceil(Math.log2(Math.max(text.length, 16))), 4096) - 1),
      lookahead: setting('lookahead', text.length < 200 ? 8 : 16),
    };
  byId('text').rows = text.length > 60 || text.includes('\n') ? 2 : 1;
  share();
  for (const part of byId('learn').querySelectorAll('[data-algorithm]')) {
    part.hidden = part.dataset.algorithm !== algorithm;
  }

  const question = ++latestQuestion;
  const outcome = await sendForJson('explain', JSON.stringify({ algorithm, text, ...settings }))
    .catch((error) => error);
  if (question !== latestQuestion) return;
  const failed = outcome instanceof Error;
  showError('learn-error', failed ? outcome : null);
  byId('stage').hidden = failed;
  if (failed) return;
  film = algorithm === 'lzw' ? lzwFilm(outcome, !alphabet) : lz77Film(outcome);
  goTo(step);
}

/** @param {Record<string, string>} fields */
function load(fields) {
  for (const id of FIELDS) byId(id).value = fields[id] || '';
  if (!byId('algorithm').value) byId('algorithm').value = 'lzw';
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
    byId(id)[id === 'algorithm' ? 'onchange' : 'oninput'] = () => {
      // An example's window was chosen for its own text.
      if (id === 'text' && byId('example').value) byId('window').value = byId('lookahead').value = '';
      byId('example').value = '';
      ask(Infinity);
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
