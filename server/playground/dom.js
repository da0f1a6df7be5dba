// Everything that reaches the page goes through here as text, never as markup.

/** @param {string} id @returns {any} */
export const byId = (id) => document.getElementById(id);

/**
 * @param {string} tag
 * @param {Record<string, unknown>} properties
 * @param {(Node | string)[]} children
 * @returns {HTMLElement}
 */
export function element(tag, properties = {}, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

/** @param {string} id @param {Error | null} error */
export function showError(id, error) {
  byId(id).textContent = error ? error.message : '';
  byId(id).hidden = !error;
}

/** @param {number} count @returns {string} */
export const grouped = (count) => count.toLocaleString('en-US');

/** @param {number} bytes @returns {string} */
export function inUnits(bytes) {
  if (bytes < 1000) return `${bytes} B`;
  const power = Math.min(Math.floor(Math.log10(bytes / 0.99995) / 3), 4);
  const amount = bytes / 1000 ** power;
  return `${amount.toFixed(amount < 9.995 ? 2 : 1)} ${' KMGT'[power]}B`;
}
