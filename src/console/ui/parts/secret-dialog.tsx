import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import { Dialog } from './dialog';

export function SecretDialog({ title, secret }: { title: string; secret: string }): VNode {
  const [copied, setCopied] = useState(false);
  const copy = (): void =>
    void navigator.clipboard.writeText(secret).then(
      () => setCopied(true),
      () => setCopied(false),
    );
  return (
    <Dialog title={title} confirm="Done">
      <p class="muted">Copy it now. It is shown only this once.</p>
      <div class="secret">
        <code>{secret}</code>
        {isSecureContext && (
          <button type="button" class="small" onClick={copy}>
            {copied ? 'Copied' : 'Copy'}
          </button>
        )}
      </div>
    </Dialog>
  );
}
