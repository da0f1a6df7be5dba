// Talks to the server that served the page, and asks for its token when it wants one.
import { byId } from './dom.js';

const UNREACHABLE = 'The server could not be reached, or the file could not be read. Check both, and try again.';

const NOT_FROM_LZWD = 'The answer did not come from lzwd, so it is not your result. A proxy may want you to sign in: ' +
  'reload this page, and try again.';

let token = '';
/** @type {Promise<void> | null} */
let asking = null;

/** @returns {boolean} */
export const usesToken = () => token !== '';

const WRONG_TOKEN = 'The server did not accept that token. Check it with whoever runs the server, and enter it again.';

/** @returns {Promise<void>} */
function askForToken() {
  asking = asking || new Promise((resolve) => {
    const form = byId('token-form');
    if (token) form.querySelector('label').textContent = WRONG_TOKEN;
    form.hidden = false;
    byId('token').focus();
    form.onsubmit = (/** @type {Event} */ event) => {
      event.preventDefault();
      token = byId('token').value.trim();
      form.hidden = true;
      asking = null;
      resolve();
    };
  });
  return asking;
}

/** @typedef {{ onProgress?: (fraction: number) => void, signal?: AbortSignal }} Watch */

/** An error that the server described. */
export class Problem extends Error {
  /** @param {{ code: string, detail: string, position?: number }} document */
  constructor({ code, detail, position }) {
    super(detail);
    this.code = code;
    this.position = position;
  }
}

/**
 * Not fetch, which cannot report an upload's progress.
 * @param {string} target @param {Blob | string | null} body @param {Watch} watch
 * @returns {Promise<XMLHttpRequest>}
 */
function attempt(target, body, { onProgress = () => {}, signal }) {
  return new Promise((resolve, reject) => {
    const request = new XMLHttpRequest();
    request.open(body === null ? 'GET' : 'POST', target);
    request.responseType = 'blob';
    request.setRequestHeader('Content-Type', 'application/octet-stream');
    if (token) request.setRequestHeader('Authorization', `Bearer ${token}`);
    request.upload.onprogress = (event) => onProgress(0.8 * event.loaded / (event.total || 1));
    request.onprogress = (event) => onProgress(0.8 + 0.2 * event.loaded / (event.total || Infinity));
    request.onload = () => resolve(request);
    request.onerror = () => reject(new Error(UNREACHABLE));
    request.onabort = () => reject(new Error('Cancelled.'));
    request.send(body);
    if (signal) signal.onabort = () => request.abort();
    if (signal && signal.aborted) request.abort();
  });
}

/**
 * Throws an Error with the server's own message.
 * @param {string} target @param {Blob | string | null} body @param {Watch} watch
 * @returns {Promise<XMLHttpRequest>}
 */
async function send(target, body = null, watch = {}) {
  for (;;) {
    const sent = token;
    const reply = await attempt(target, body, watch);
    if (reply.status === 200) return reply;
    const isProblem = reply.response.type === 'application/problem+json';
    const problem = isProblem ? JSON.parse(await reply.response.text())
      : { detail: `A proxy answered with status ${reply.status}. Try again, or ask whoever runs the server.` };
    if (reply.status !== 401) throw new Problem(problem);
    if (sent === token) await askForToken();
  }
}

/** @param {string} target @param {Blob | string | null} body @param {Watch} watch @returns {Promise<any>} */
export async function sendForJson(target, body = null, watch = {}) {
  const { response } = await send(target, body, watch);
  if (!response.type.startsWith('application/json')) throw new Error(NOT_FROM_LZWD);
  return JSON.parse(await response.text());
}

/** @param {string} target @param {Blob} body @param {Watch} watch @returns {Promise<{ bytes: Blob, metadata: any }>} */
export async function sendForResult(target, body, watch) {
  const reply = await send(target, body, watch);
  const metadata = reply.getResponseHeader('Compression-Metadata');
  if (!metadata) throw new Error(NOT_FROM_LZWD);
  return { bytes: reply.response, metadata: JSON.parse(metadata) };
}
