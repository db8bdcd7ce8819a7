const page = (title: string, fields: string, button: string): string => `<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>${title}</title>
<link rel="icon" href="data:,">
<link rel="stylesheet" href="page.css">
<main>
  <h1>${title}</h1>
  <form method="post" hidden>${fields}
    <button>${button}</button>
  </form>
  <p role="status"></p>
  <noscript>This page needs JavaScript.</noscript>
</main>
<script src="page.js"></script>
</html>`;

export const VERIFY_PAGE = page(
  'Verify your email address',
  '<p>Go on only if it was you who signed up.</p>',
  'Verify my address',
);

export const RESET_PAGE = page(
  'Choose a new password',
  `<label>New password <input name="password" type="password" autocomplete="new-password" required></label>
    <label>The same again <input name="again" type="password" autocomplete="new-password" required></label>
    <p>Use at least 8 characters. A few unrelated words work well.</p>`,
  'Set the password',
);

/** Mail scanners open links, and some run scripts, so only the button uses the token up. */
export const SCRIPT = `'use strict';
const form = document.querySelector('form');
const note = document.querySelector('[role=status]');
const { password, again } = form.elements;
const token = new URLSearchParams(location.search).get('token') ?? history.state?.token;
history.replaceState({ token }, '', location.pathname);

function say(good, ...lines) {
  note.className = good ? 'good' : 'bad';
  note.textContent = lines.filter(Boolean).join('\\n');
}

async function post(path, fields) {
  try {
    const headers = { 'content-type': 'application/json' };
    const reply = await fetch(path, { method: 'POST', headers, body: JSON.stringify({ token, ...fields }) });
    const body = await reply.json();
    const { warning, suggestions = [] } = body.feedback ?? {};
    say(reply.ok, body.error, body.message, body.breachWarning, warning, ...suggestions);
    return reply.ok;
  } catch {
    say(false, 'The service cannot be reached. Please try again.');
    return false;
  }
}

form.addEventListener('submit', async (event) => {
  event.preventDefault();
  if (password && password.value !== again.value) return say(false, 'The two passwords differ.');
  const button = form.querySelector('button');
  button.disabled = true;
  form.hidden = await post(location.pathname, password && { password: password.value });
  button.disabled = false;
});

if (!token) say(false, 'This link is incomplete. Open it from the mail again.');
else if (password) post('validate-reset-token').then((valid) => (form.hidden = !valid));
else form.hidden = false;
`;

export const STYLE = `:root { color-scheme: light dark; font: 1rem/1.5 system-ui, sans-serif; }
main { max-width: 24rem; margin: 12vh auto; padding: 0 1rem; }
h1 { font-size: 1.5rem; }
label { display: block; margin: 1rem 0; }
input, button { box-sizing: border-box; width: 100%; padding: 0.6rem; font: inherit; border-radius: 0.4rem; }
input { border: 1px solid #767676; }
button { border: 0; background: #1f56c4; color: #fff; cursor: pointer; }
button:disabled { opacity: 0.6; }
[role=status] { white-space: pre-line; }
[role=status]:not(:empty) { padding: 0.6rem 0.8rem; border-left: 4px solid #c4301f; background: #8882; }
[role=status].good { border-color: #1f8a4c; }
`;
