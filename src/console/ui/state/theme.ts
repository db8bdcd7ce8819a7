import { Store } from './store';

const STORED_THEME = 'lockward.theme';
const system = matchMedia('(prefers-color-scheme: dark)');

type Theme = 'light' | 'dark';

const systemTheme = (): Theme => (system.matches ? 'dark' : 'light');

export const theme = new Store<Theme>(systemTheme());

/** Choosing what the system has goes back to following the system. */
export function chooseTheme(chosen: Theme): void {
  show(chosen);
  try {
    if (chosen === systemTheme()) localStorage.removeItem(STORED_THEME);
    else localStorage.setItem(STORED_THEME, chosen);
  } catch {
    // Where site data is blocked, the choice lasts until the next load.
  }
}

function remembered(): Theme {
  try {
    const stored = localStorage.getItem(STORED_THEME);
    return stored === 'light' || stored === 'dark' ? stored : systemTheme();
  } catch {
    return systemTheme();
  }
}

function show(shown: Theme): void {
  document.documentElement.dataset.theme = shown;
  theme.set(shown);
}

show(remembered());
system.addEventListener('change', () => show(remembered()));
