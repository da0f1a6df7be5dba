// One file in the Use view.
import { advise } from './advice.js';
import { sendForResult, usesToken } from './api.js';
import { compare, trialsOf } from './compare.js';
import { byId, element, inUnits } from './dom.js';
import { showResult } from './result.js';
import { cautionFor, curlCommand, fieldsFor, resultName, targetOf, usualWork, withOption } from './work.js';

/** @typedef {import('./work.js').Work} Work */

/** @param {string} word */
const capitalised = (word) => word[0].toUpperCase() + word.slice(1);

/** @param {HTMLElement} code @param {HTMLElement} button */
async function copy(code, button) {
  /** @type {Selection} */ (getSelection()).selectAllChildren(code);
  try {
    await navigator.clipboard.writeText(code.textContent || '');
    button.textContent = 'Copied';
  } catch (error) {
    // Browsers keep the clipboard from pages that came over plain HTTP from another host.
    button.textContent = 'Press Ctrl+C';
  }
}

/**
 * @param {File} file @param {import('./kinds.js').Kind} kind @param {() => void} onRemoved
 * @param {boolean} isMadeUp Whether the file exists only in this page.
 * @returns {{ item: HTMLElement, run: () => Promise<void>, ended: () => Promise<void>, remove: () => void }}
 */
export function makeRow(file, kind, onRemoved, isMadeUp) {
  const item = byId('file-row').content.firstElementChild.cloneNode(true);
  const part = (/** @type {string} */ selector) => item.querySelector(selector);
  let work = usualWork(kind.operations[0], kind);
  /** @type {{ control: AbortController, compares: boolean } | null} */
  let running = null;
  let latestRun = Promise.resolve();

  function cancel() {
    if (running) running.control.abort();
    running = null;
    refresh();
  }

  function refresh() {
    part('.curl').textContent = curlCommand(work, kind, file.name);
    part('.copy').textContent = 'Copy';
    part('.token').hidden = !usesToken();
    Object.assign(part('.caution'), { textContent: cautionFor(work), hidden: !cautionFor(work) });
    part('.run').textContent = capitalised(work.operation);
    part('.compare').hidden = work.operation === 'decompress';
    part('.run').disabled = part('.compare').disabled = Boolean(running);
    part('.cancel').hidden = part('progress').hidden = !running;
  }

  function dropResult() {
    part('.result').hidden = part('.failure').hidden = true;
    part('.metadata').replaceChildren();
    URL.revokeObjectURL(part('.download').href);
    part('.download').removeAttribute('href');
  }

  const listFields = () => part('.options').replaceChildren(...fieldsFor(work, kind));
  const barTargets = () => trialsOf(work, kind).map((trial) => targetOf(trial.work, kind)).join();

  // The only way that the work changes. Whatever belonged to the old one goes.
  /** @param {Work} next */
  function setWork(next) {
    const [target, bars] = [targetOf(work, kind), barTargets()];
    work = next;
    const barsHold = barTargets() === bars;
    if (!barsHold) part('.bars').replaceChildren();
    if (targetOf(work, kind) !== target) dropResult();
    if (running && (running.compares ? !barsHold : targetOf(work, kind) !== target)) cancel();
    refresh();
  }

  /** @param {Error} error */
  function showFailure(error) {
    const { text, recoverable } = advise(error, work.operation === 'compress' ? { ...kind, container: '' } : kind);
    part('.failure p').textContent = text;
    part('.recover').hidden = !recoverable;
    part('.failure').hidden = false;
  }

  /** @param {boolean} compares @param {(watch: Required<import('./api.js').Watch>) => Promise<void>} task */
  async function start(compares, task) {
    if (!item.isConnected) return;
    cancel();
    running = { control: new AbortController(), compares };
    const { signal } = running.control;
    const onProgress = (/** @type {number} */ fraction) => { part('progress').value = fraction; };
    onProgress(0);
    part('.failure').hidden = true;
    refresh();
    await task({ signal, onProgress }).catch((error) => signal.aborted || showFailure(error));
    if (!signal.aborted) cancel();
  }

  function run() {
    latestRun = start(false, async (watch) => {
      dropResult();
      if (kind.fault && work.operation !== 'compress' && !work.options.format) throw kind.fault;
      const reply = await sendForResult(targetOf(work, kind), file, watch);
      if (!watch.signal.aborted) showResult(part, file, reply, resultName(work, kind, file.name));
    });
    return latestRun;
  }

  /** @param {Work} chosen */
  function choose(chosen) {
    setWork(chosen);
    listFields();
    run();
  }

  function remove() {
    cancel();
    for (const link of item.querySelectorAll('a[href]')) URL.revokeObjectURL(link.href);
    item.remove();
    onRemoved();
  }

  part('.name').textContent = file.name;
  part('.kind').textContent = [kind.label, inUnits(file.size)].filter(Boolean).join(', ');
  part('.operation').append(...kind.operations.map((value) => element('option', { value }, capitalised(value))));
  part('.operation').onchange = () => {
    setWork(usualWork(part('.operation').value, kind));
    listFields();
  };
  part('.options').oninput = part('.options').onchange = (/** @type {any} */ { target: { name, value } }) => {
    const decidesFields = (name === 'format' || name === 'compression') && value !== (work.options[name] || '');
    setWork(withOption(work, name, value));
    if (!decidesFields) return;
    listFields();
    part(`[name=${name}]`).focus();
  };
  part('.run').onclick = run;
  part('.recover').onclick = () => choose(withOption(work, 'recover', 'true'));
  part('.compare').onclick = () => start(true, (watch) => compare(part('.bars'), file, work, kind, watch, choose));
  part('.cancel').onclick = cancel;
  part('.remove').onclick = remove;
  part('.copy').onclick = () => copy(part('.curl'), part('.copy'));
  part('.source').hidden = !isMadeUp;
  if (isMadeUp) {
    Object.assign(part('.source a'),
      { href: URL.createObjectURL(file), download: file.name, textContent: `download ${file.name}` });
  }
  listFields();
  refresh();
  if (kind.fault) showFailure(kind.fault);
  return { item, run, ended: () => latestRun, remove };
}
