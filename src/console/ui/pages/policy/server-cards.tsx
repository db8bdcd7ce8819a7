import type { VNode } from 'preact';
import type { ServerConfigInput, ServerSettings } from '../../../../client';
import { Field, SelectField, TidiedText } from '../../parts/fields';
import { Card } from '../../parts/layout';
import { may } from '../../state/session';
import { splitList } from '../../text/words';
import { numberIn, wordIn } from './rule-fields';

interface CardProps {
  config: ServerConfigInput;
  /** The config of all servers, rather than one server's. */
  common: boolean;
  onChanges: (changes: ServerConfigInput) => void;
}

const LISTS = [
  ['allow', 'Allow list', 'Never counted or locked. The other subjects of the same attempt still count.'],
  ['block', 'Block list', 'Always refused, even if also on the allow list.'],
] as const;
const PARTS = [
  ['usercodes', 'usercodes', 'One a line.'],
  ['addresses', 'addresses', 'IP addresses, CIDR ranges or host names, one a line.'],
] as const;
const LOGGED = [
  ['lockouts', 'Log locks'],
  ['failures', 'Log failed and refused attempts'],
  ['successes', 'Log successful attempts'],
] as const;

export function ListCards({ config, common, onChanges }: CardProps): VNode {
  return (
    <>
      {LISTS.map(([list, title, about]) => (
        <Card key={list} title={title} about={common ? about : `${about} It adds to the list of all servers.`}>
          <fieldset class="body form" disabled={!may('change')}>
            {PARTS.map(([part, label, hint]) => (
              <Field key={part} label={`${list === 'allow' ? 'Allowed' : 'Blocked'} ${label}`} hint={hint}>
                {(labelled) => (
                  <TidiedText
                    {...labelled}
                    type="lines"
                    value={config[list]?.[part]?.join('\n') ?? ''}
                    onValue={(text) => onChanges({ [list]: { ...config[list], [part]: splitList(text, /\n/) } })}
                  />
                )}
              </Field>
            ))}
          </fieldset>
        </Card>
      ))}
    </>
  );
}

export function SettingCards({ config, common, onChanges }: CardProps): VNode {
  const unset = common ? 'The default' : 'As for all servers';
  const flag = (
    label: string,
    value: boolean | null | undefined,
    set: (value: unknown) => void,
    hint?: string,
  ): VNode => (
    <SelectField
      key={label}
      label={label}
      hint={hint}
      value={String(value ?? null)}
      onValue={(word) => set(wordIn(word))}
      options={[
        ['null', unset],
        ['true', 'Yes'],
        ['false', 'No'],
      ]}
    />
  );
  const setter = (name: keyof ServerSettings) => (value: unknown) => onChanges({ [name]: value });
  const amount = (label: string, name: keyof ServerSettings, hint: string): VNode => (
    <Field label={label} hint={hint}>
      {(labelled) => (
        <TidiedText
          {...labelled}
          inputMode="decimal"
          placeholder={unset}
          value={String(config[name] ?? '')}
          onValue={(text) => setter(name)(text.trim() === '' ? null : numberIn(text))}
        />
      )}
    </Field>
  );
  return (
    <>
      <Card title="Counting">
        <fieldset class="body form" disabled={!may('change')}>
          {flag('Enforce', config.enforce, setter('enforce'), 'With No, nothing is counted or refused.')}
          {flag(
            'Treat a recovery as a login',
            config.badPasswordSimulation,
            setter('badPasswordSimulation'),
            'It is then counted and refused wherever a password login would be.',
          )}
          {amount(
            'Seconds to report an outcome',
            'attemptTimeoutSeconds',
            'An attempt with none by then is a failure.',
          )}
          {amount('Days to keep idle counters', 'forgetAfterDays', '0 keeps them.')}
        </fieldset>
      </Card>
      <Card title="Audit log" about="Changes by admins are always logged.">
        <fieldset class="body form" disabled={!may('change')}>
          {LOGGED.map(([kind, label]) =>
            flag(label, config.log?.[kind], (value) => onChanges({ log: { ...config.log, [kind]: value } })),
          )}
          {common &&
            amount('Days to keep entries', 'auditRetentionDays', 'Lowering this deletes for good. 0 keeps them all.')}
        </fieldset>
      </Card>
    </>
  );
}
