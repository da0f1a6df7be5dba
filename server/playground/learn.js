// The Learn view's controls.
import { sendForJson } from './api.js';
import { byId, element, showError } from './dom.js';
import { lz77Film, lzwFilm } from './scenes.js';
import { drawStep } from './stage.js';

// Each names the fields to fill in.
/** @type {Record<string, Record<string, string>>} */
const EXAMPLES = {
  'LZW: repeated words': { algorithm: 'lzw', text: 'IMUSINGVIMINMUSING', alphabet: '' },
  'LZW: three letters': { algorithm: 'lzw', text: 'BANANANA', alphabet: 'BAN' },
  'LZW: growing phrases': { algorithm: 'lzw', text: '^WED^WE^WEE^WEB^WET', alphabet: '' },
  'LZW: a code used early': { algorithm: 'lzw', text: 'ABABABAB', alphabet: '' },
  'LZ77: a sliding window': { algorithm: 'lz77', text: 'abracadabrad', window: '7', lookahead: '5' },
  'LZ77: an overlapping copy': { algorithm: 'lz77', text: 'baacaacaab', window: '7', lookahead: '8' },
};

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
  player = setInterval(() => goTo(currentStep() + 1), 1100);
  goTo(film && currentStep() < film.codes.length ? currentStep() + 1 : 0);
}

/** @param {number} step Where to stand once the reply has come. */
async function ask(step) {
  pause();
  const algorithm = byId('algorithm').value;
  const alphabet = byId('alphabet').value || undefined;
  const settings = algorithm === 'lzw'
    ? { alphabet }
    : { window: Number(byId('window').value), lookahead: Number(byId('lookahead').value) };
  for (const part of byId('learn').querySelectorAll('[data-algorithm]')) {
    part.hidden = part.dataset.algorithm !== algorithm;
  }

  const question = ++latestQuestion;
  const outcome = await sendForJson('explain', JSON.stringify({ algorithm, text: byId('text').value, ...settings }))
    .catch((error) => error);
  if (question !== latestQuestion) return;
  const failed = outcome instanceof Error;
  showError('learn-error', failed ? outcome : null);
  byId('stage').hidden = failed;
  if (failed) return;
  film = algorithm === 'lzw' ? lzwFilm(outcome, !alphabet) : lz77Film(outcome);
  goTo(step);
}

function loadExample() {
  for (const [id, value] of Object.entries(EXAMPLES[byId('example').value] || {})) byId(id).value = value;
  ask(1);
}

export function startLearn() {
  byId('example').append(...Object.keys(EXAMPLES).map((name) => element('option', { value: name }, name)));
  byId('example').onchange = loadExample;
  for (const id of ['text', 'algorithm', 'alphabet', 'window', 'lookahead']) {
    byId(id)[id === 'algorithm' ? 'onchange' : 'oninput'] = () => {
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
  byId('example').selectedIndex = 1;
  loadExample();
}
