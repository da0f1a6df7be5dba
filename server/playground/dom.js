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
