// Words the server's errors for someone who has only this page.
import { Problem } from './api.js';

const DAMAGE = ['truncated_data', 'corrupt_data', 'checksum_mismatch'];

/** @type {Record<string, string>} */
const NEXT_STEPS = {
  too_large: 'Try a smaller file, or use the lzwd command, which has no such limit.',
  too_much_work: 'Try a faster level or a smaller file, or use the lzwd command, which has no such limit.',
  overloaded: 'Wait a moment, and run it again.',
  draining: 'Wait a moment, and run it again.',
  timeout: 'Check your connection, and run it again.',
  spool_unavailable: 'Try again later, or tell whoever runs the server.',
  internal_error: 'Try again, and tell whoever runs the server if it stays.',
  bad_option: 'Change that setting above, and run it again.',
  not_encodable: 'Change that setting above, or choose another format.',
  unsupported_file: 'Choose Compress above, which gives every byte back.',
};

/** @param {Error} error @param {import('./kinds.js').Kind} kind @returns {{ text: string, recoverable: boolean }} */
export function advise(error, { container }) {
  const code = error instanceof Problem ? error.code : '';
  const cause = error.message.replace(/ With recover=true.*/, '');
  if (!DAMAGE.includes(code)) {
    // The server's own advice after the first sentence names its flags and routes.
    const text = NEXT_STEPS[code] ? `${cause.replace(/(\.) .*/, '$1')} ${NEXT_STEPS[code]}` : cause;
    return { text, recoverable: false };
  }
  const next = container ? 'Fetch or copy the file again, since a part of an image file cannot be recovered here.'
    : 'Fetch or copy the file again, or recover what can be read.';
  return { text: `${cause} ${next}`, recoverable: !container };
}
