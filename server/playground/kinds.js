// Tells from a file's bytes and name what it is, and so what can be done with it.
import { sendForJson } from './api.js';

/**
 * `reading` holds the options that a bare code stream needs. `fault` says why a file is not what its name says.
 * @typedef {{ label: string, operations: string[], container?: string, reading?: Record<string, string>,
 *             fault?: Error, hasNoChecksum?: boolean }} Kind
 */

const PROBE_BYTES = 65536;
const PACKED_NAME = /.\.(z|gz|zz|zlib|zst|zstd|lz4|taz|tgz|tzst|tlz4)$/i;
const IMAGE_NAME = /.\.(tiff?|gif)$/i;
// What may come before a page's first element, and then the elements that pages and error documents open with.
const PROLOGUE = /^(\s+|<\?xml[^>]*>|<!--[^]*?-->)*/;
const FIRST_ELEMENTS = '!doctype\\s+html|html|head|body|title|meta|script|style|h[1-6]|p|div|center';
const PAGE_START = new RegExp(`^<(${FIRST_ELEMENTS}|[\\w:]*(error|exception)\\w*)\\b`, 'i');
const PAGE_FAULT = 'This is a web page or a server’s error message that was saved under the file’s name, and not the ' +
  'file. Sign in or check the address, and fetch it again.';
const UNPACK = ['decompress', 'convert'];

// Each pattern is for the first bytes in hex.
/** @type {[RegExp, Kind][]} */
const MAGICS = [
  [/^1f9d/, { label: 'Unix .Z', operations: UNPACK, hasNoChecksum: true }],
  [/^1f8b/, { label: 'gzip', operations: UNPACK }],
  [/^78(01|9c|da)/, { label: 'zlib', operations: UNPACK }],
  [/^(04224d18|02214c18)/, { label: 'LZ4', operations: UNPACK }],
  [/^28b52ffd/, { label: 'zstd', operations: UNPACK }],
  [/^5.2a4d18/, { label: 'zstd or LZ4', operations: UNPACK }],
  [/^(49492[ab]00|4d4d002[ab])/, { label: 'TIFF', operations: ['recompress', 'decompress', 'compress'],
    container: 'tiff' }],
  [/^474946383[79]61/, { label: 'GIF', operations: ['recompress', 'compress'], container: 'gif' }],
];

// A code stream has no magic, but it opens with a clear code.
/** @param {Uint8Array} head @returns {Record<string, string>[]} */
function possibleCodeStreams([first, second]) {
  /** @type {Record<string, string>[]} */
  const found = first === 0x80 ? [{ format: 'tiff' }, { format: 'pdf', early_change: '0' }] : [];
  for (let size = 8; size >= 2; --size) {
    if ((first | second << 8) % (2 << size) === 1 << size) found.push({ format: 'gif', min_code_size: String(size) });
  }
  return found;
}

/** @param {File} file @returns {Promise<Kind>} */
export async function kindOf(file) {
  const head = new Uint8Array(await file.slice(0, 8).arrayBuffer());
  const hex = Array.from(head, (byte) => byte.toString(16).padStart(2, '0')).join('');
  const known = MAGICS.find(([magic]) => magic.test(hex));
  if (known) return known[1];
  if (PACKED_NAME.test(file.name) || IMAGE_NAME.test(file.name)) {
    const start = await file.slice(0, PROBE_BYTES).text();
    if (PAGE_START.test(start.replace(PROLOGUE, ''))) {
      const fault = new Error(PAGE_FAULT);
      return { label: 'an HTML page or XML error', operations: ['decompress', 'compress'], fault };
    }
  }
  for (const reading of possibleCodeStreams(head)) {
    const query = new URLSearchParams({ ...reading, recover: 'true', response: 'metadata' });
    const trial = await sendForJson(`decompress?${query}`, file.slice(0, PROBE_BYTES)).catch(() => ({}));
    // A wrong guess meets a bad code, or ends too soon.
    if (trial.trailing_bytes === 0 && trial.end_code === (file.size <= PROBE_BYTES)) {
      return { label: `LZW code stream (${reading.format})`, operations: [...UNPACK, 'compress'], reading };
    }
  }
  if (!PACKED_NAME.test(file.name)) return { label: '', operations: ['compress', 'decompress'] };
  const fault = await sendForJson('decompress?response=metadata', file.slice(0, PROBE_BYTES))
    .then(() => undefined, (error) => (error.code === 'wrong_format' ? error : undefined));
  return { label: '', operations: ['decompress', 'compress'], fault };
}
