import { byId } from './dom.js';
import { showSharedExample, startLearn } from './learn.js';
import { startUse } from './use.js';

function showView() {
  const current = location.hash === '#use' ? 'use' : 'learn';
  for (const view of ['learn', 'use']) {
    byId(view).hidden = view !== current;
    byId(`tab-${view}`).setAttribute('aria-current', String(view === current));
  }
  scrollTo(0, 0);
}

// A browser may refuse storage, and the theme then lasts only for the visit.
/** @param {string} [theme] @returns {string | null} */
function remembered(theme) {
  try {
    if (theme) localStorage.setItem('theme', theme);
    return localStorage.getItem('theme');
  } catch (error) {
    return theme || null;
  }
}

const prefersDark = matchMedia('(prefers-color-scheme: dark)');

/** @param {string} [chosen] */
function setTheme(chosen) {
  const dark = (remembered(chosen) || (prefersDark.matches ? 'dark' : 'light')) === 'dark';
  document.documentElement.dataset.theme = dark ? 'dark' : 'light';
  byId('theme').textContent = dark ? 'Light' : 'Dark';
  byId('theme').onclick = () => setTheme(dark ? 'light' : 'dark');
}

prefersDark.onchange = () => setTheme();
setTheme();
addEventListener('hashchange', () => {
  showView();
  showSharedExample();
});
showView();
startLearn();
startUse();
