// One file in the Use view.
import { Problem, send } from './api.js';
import { compare } from './compare.js';
import { byId, element, inUnits } from './dom.js';
import { showResult } from './result.js';
import { curlCommand, fieldsFor, resultName, targetOf } from './work.js';

const RECOVERABLE = ['truncated_data', 'corrupt_data', 'checksum_mismatch'];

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
 * @returns {{ item: HTMLElement, run: () => Promise<void>, remove: () => void }}
 */
export function makeRow(file, kind, onRemoved) {
  const item = byId('file-row').content.firstElementChild.cloneNode(true);
  const part = (/** @type {string} */ selector) => item.querySelector(selector);
  /** @type {AbortController | null} */
  let running = null;
  let making = false;  // Whether what is running is the work itself, and not a comparison.

  /** @returns {import('./work.js').Work} */
  const work = () => ({
    operation: part('.operation').value,
    options: Object.fromEntries(
      Array.from(item.querySelectorAll('.options [name]'), ({ name, value }) => [name, value])),
  });

  function refresh() {
    const { operation } = work();
    part('.curl').textContent = curlCommand(work(), kind, file.name);
    part('.copy').textContent = 'Copy';
    part('.run').textContent = capitalised(operation);
    part('.compare').hidden = operation === 'decompress';
    part('.run').disabled = part('.compare').disabled = Boolean(running);
    part('.cancel').hidden = part('progress').hidden = !running;
  }

  // A result must always belong to the options that are shown.
  function dropResult() {
    part('.result').hidden = part('.failure').hidden = true;
    part('.metadata').replaceChildren();
    URL.revokeObjectURL(part('.download').href);
    part('.download').removeAttribute('href');
    if (making && running) running.abort();
  }

  /** @param {string} [format] */
  function listFields(format) {
    dropResult();
    part('.options').replaceChildren(...fieldsFor(part('.operation').value, kind, format));
    if (format !== undefined) part('[name=format]').focus();
    refresh();
  }

  /** @param {(watch: Required<import('./api.js').Watch>) => Promise<void>} task */
  async function whileBusy(task) {
    if (running || !item.isConnected) return;
    const { signal } = running = new AbortController();
    const onProgress = (/** @type {number} */ fraction) => { part('progress').value = fraction; };
    onProgress(0);
    part('.failure').hidden = true;
    refresh();
    await task({ signal, onProgress }).catch((error) => {
      const recoverable = error instanceof Problem && RECOVERABLE.includes(error.code) && !kind.container;
      part('.failure p').textContent = error.message.replace(/ With recover=true.*/, '');
      part('.recover').hidden = !recoverable;
      part('.failure').hidden = signal.aborted;
    });
    running = null;
    making = false;
    refresh();
  }

  /** @param {Record<string, string>} more */
  const run = (more = {}) => whileBusy(async (watch) => {
    dropResult();
    making = true;
    const asked = { ...work(), options: { ...work().options, ...more } };
    showResult(part, file, await send(targetOf(asked, kind), file, watch), resultName(asked, kind, file.name));
  });

  // The other options go back to what the comparison used, so the result has the size of the bar.
  /** @type {import('./compare.js').Choose} */
  function choose(name, value) {
    listFields(name === 'format' ? value : undefined);
    part(`[name=${name}]`).value = value;
    refresh();
    run();
  }

  const cancel = () => running && running.abort();
  function remove() {
    cancel();
    URL.revokeObjectURL(part('.download').href);
    item.remove();
    onRemoved();
  }

  part('.name').textContent = file.name;
  part('.kind').textContent = [kind.label, inUnits(file.size)].filter(Boolean).join(', ');
  part('.operation').append(...kind.operations.map((value) => element('option', { value }, capitalised(value))));
  part('.operation').onchange = () => {
    cancel();
    part('.bars').replaceChildren();
    listFields();
  };
  // A number field reports a change once more when it loses the focus, and that must not drop a result.
  part('.options').oninput = part('.options').onchange = (/** @type {any} */ { target, type }) => {
    if (target.name === 'format') return listFields(target.value);
    if (type === 'input' || target.type !== 'number') dropResult();
    return refresh();
  };
  part('.run').onclick = () => run();
  part('.recover').onclick = () => run({ recover: 'true' });
  part('.compare').onclick = () =>
    whileBusy((watch) => compare(part('.bars'), file, work().operation, kind, watch, choose));
  part('.cancel').onclick = cancel;
  part('.remove').onclick = remove;
  part('.copy').onclick = () => copy(part('.curl'), part('.copy'));
  listFields();
  return { item, run, remove };
}
