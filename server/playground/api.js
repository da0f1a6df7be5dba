// Talks to the server that served the page, and asks for its token when it wants one.
import { byId } from './dom.js';

let token = '';
/** @type {Promise<void> | null} */
let asking = null;

/** @returns {boolean} */
export const usesToken = () => token !== '';

/** @param {string} message @returns {Promise<void>} */
function askForToken(message) {
  asking = asking || new Promise((resolve) => {
    const form = byId('token-form');
    if (token) form.querySelector('label').textContent = message;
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

/** @typedef {(fraction: number) => void} OnProgress */

/**
 * Not fetch, which cannot report an upload's progress.
 * @param {string} target @param {Blob | string | null} body @param {OnProgress} onProgress
 * @returns {Promise<XMLHttpRequest>}
 */
function attempt(target, body, onProgress) {
  return new Promise((resolve, reject) => {
    const request = new XMLHttpRequest();
    request.open(body === null ? 'GET' : 'POST', target);
    request.responseType = 'blob';
    request.setRequestHeader('Content-Type', 'application/octet-stream');
    if (token) request.setRequestHeader('Authorization', `Bearer ${token}`);
    request.upload.onprogress = (event) => onProgress(0.8 * event.loaded / (event.total || 1));
    request.onprogress = (event) => onProgress(0.8 + 0.2 * event.loaded / (event.total || Infinity));
    request.onload = () => resolve(request);
    request.onerror = () => reject(new Error('The server could not be reached, or the file could not be read.'));
    request.send(body);
  });
}

/**
 * Throws an Error with the server's own message.
 * @param {string} target @param {Blob | string | null} body @param {OnProgress} onProgress
 * @returns {Promise<XMLHttpRequest>}
 */
export async function send(target, body = null, onProgress = () => {}) {
  for (;;) {
    const sent = token;
    const reply = await attempt(target, body, onProgress);
    if (reply.status === 200) return reply;
    const isProblem = reply.response.type === 'application/problem+json';
    const message = isProblem ? JSON.parse(await reply.response.text()).detail : `The reply was ${reply.status}.`;
    if (reply.status !== 401) throw new Error(message);
    if (sent === token) await askForToken(message);
  }
}

/** @param {string} target @param {Blob | string | null} body @returns {Promise<any>} */
export async function sendForJson(target, body = null) {
  return JSON.parse(await (await send(target, body)).response.text());
}
