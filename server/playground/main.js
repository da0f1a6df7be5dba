import { byId } from './dom.js';
import { startLearn } from './learn.js';
import { startUse } from './use.js';

function showView() {
  const current = location.hash === '#use' ? 'use' : 'learn';
  for (const view of ['learn', 'use']) {
    byId(view).hidden = view !== current;
    byId(`tab-${view}`).setAttribute('aria-current', String(view === current));
  }
  scrollTo(0, 0);
}

/** @param {boolean} dark */
function setTheme(dark) {
  document.documentElement.dataset.theme = dark ? 'dark' : 'light';
  byId('theme').textContent = dark ? 'Light' : 'Dark';
  byId('theme').onclick = () => setTheme(!dark);
}

const prefersDark = matchMedia('(prefers-color-scheme: dark)');
prefersDark.onchange = () => setTheme(prefersDark.matches);
setTheme(prefersDark.matches);
addEventListener('hashchange', showView);
showView();
startLearn();
startUse();
