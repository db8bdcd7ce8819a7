import type { VNode } from 'preact';
import { useEffect, useLayoutEffect, useRef, useState } from 'preact/hooks';
import { Icon } from '../parts/icon';
import { Badge } from '../parts/layout';
import { suggest, withTyped, type Suggestion } from '../parts/suggestions';
import { Name } from '../parts/text';
import { useLoad } from '../state/loading';
import { navigate } from '../state/router';

/** Enter opens whatever was typed, since a name needs no record to be locked. */
export function Search({ focused }: { focused: boolean }): VNode {
  const input = useRef<HTMLInputElement>(null);
  const [typed, setTyped] = useState('');
  const [open, setOpen] = useState(false);
  const [active, setActive] = useState(0);
  const q = typed.trim();
  const found = useLoad(q, () => suggest(q), { afterMs: 150 });
  const options = q === '' ? [] : withTyped(q, found.stale ? [] : (found.data ?? []));
  const expanded = open && options.length > 0;

  useLayoutEffect(() => {
    if (focused) input.current?.focus();
  }, []);
  useEffect(() => {
    const onKey = (event: KeyboardEvent): void => {
      const typing = event.target instanceof Element && event.target.closest('input, textarea, select, dialog');
      if (event.key !== '/' || typing || event.ctrlKey || event.metaKey) return;
      event.preventDefault();
      input.current?.focus();
    };
    addEventListener('keydown', onKey);
    return () => removeEventListener('keydown', onKey);
  }, []);

  const type = (text: string): void => {
    setTyped(text);
    setActive(0);
    setOpen(true);
  };
  const go = (option: Suggestion | undefined): void => {
    if (!option) return;
    type('');
    navigate(option.href);
  };
  const onKeyDown = (event: KeyboardEvent): void => {
    const step = { ArrowDown: 1, ArrowUp: -1 }[event.key];
    if (event.isComposing) return;
    if (event.key === 'Enter') go(options[active] ?? options[0]);
    else if (event.key === 'Escape') type('');
    else if (step && expanded) setActive((active + step + options.length) % options.length);
    else return;
    event.preventDefault();
  };

  return (
    <div class="search" role="search">
      <Icon name="search" />
      <input
        ref={input}
        type="text"
        role="combobox"
        aria-label="Find a usercode or an address"
        aria-autocomplete="list"
        aria-expanded={expanded}
        aria-controls="suggestions"
        aria-activedescendant={expanded ? `suggestion-${active}` : undefined}
        placeholder="Find a usercode or an address"
        autocomplete="off"
        autocapitalize="off"
        spellcheck={false}
        value={typed}
        onInput={(event) => type(event.currentTarget.value)}
        onKeyDown={onKeyDown}
        onFocus={() => setOpen(true)}
        onBlur={() => setOpen(false)}
      />
      <kbd aria-hidden="true">/</kbd>
      <ul
        id="suggestions"
        role="listbox"
        aria-label="Suggestions"
        hidden={!expanded}
        onMouseDown={(event) => event.preventDefault()}
      >
        {options.map((option, index) => (
          <li
            key={option.href}
            id={`suggestion-${index}`}
            role="option"
            aria-selected={index === active}
            onClick={() => go(option)}
          >
            <Name of={option.text} />
            {option.locked && <Badge tone="bad">Locked</Badge>}
            <small>{option.kind}</small>
          </li>
        ))}
      </ul>
    </div>
  );
}
