import type { VNode } from 'preact';
import { useEffect, useRef } from 'preact/hooks';
import { Field } from '../parts/fields';
import { Wordmark } from '../parts/icon';
import { Failure } from '../parts/loaded';
import { useAction } from '../state/loading';
import { signIn } from '../state/session';

export function SignIn({ why }: { why?: string }): VNode {
  const input = useRef<HTMLInputElement>(null);
  const { busy, error, run } = useAction({ reloads: false });
  useEffect(() => {
    document.title = 'Sign in · Lockward';
    input.current?.focus();
  }, []);
  const submit = (event: Event): void => {
    event.preventDefault();
    run(() => signIn(input.current?.value ?? ''));
  };
  return (
    <main class="sign-in">
      <Wordmark />
      <form class="card" onSubmit={submit}>
        <h1>Sign in to the console</h1>
        <Field label="API key" hint="It stays in this tab, and is forgotten when the tab closes.">
          {(labelled) => <input {...labelled} ref={input} type="password" autocomplete="off" required />}
        </Field>
        <Failure error={busy ? undefined : (error ?? why)} />
        <button class="primary" aria-busy={busy}>
          Sign in
        </button>
      </form>
      <p class="muted">The service prints its first admin key when it first starts.</p>
    </main>
  );
}
