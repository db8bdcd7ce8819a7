import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import type { Rule, RulePatches, Rules } from '../../../../client';
import { Dialog, Opens } from '../../parts/dialog';
import { Field, TextField } from '../../parts/fields';
import { Icon } from '../../parts/icon';
import { Badge, Card } from '../../parts/layout';
import { Skeleton } from '../../parts/loaded';
import { may } from '../../state/session';
import { without } from '../../text/changes';
import { plural } from '../../text/words';
import { FURTHER_FIELDS, MAIN_FIELDS, type RuleField } from './rule-fields';
import { DetectorSelect, RuleInput } from './rule-input';
import { RuleSummary } from './rule-summary';

const OF_A_USERCODE = ['user', 'userAddress', 'accesscode'];

interface RulesProps {
  patches: RulePatches;
  /** Every field of every rule, from the latest simulation that ran. */
  resolved: Rules | undefined;
  /** A user policy sets only the rules of a usercode. */
  forUsers: boolean;
  onPatches: (patches: RulePatches) => void;
}

export function RulesCard({ patches, resolved, forUsers, onPatches }: RulesProps): VNode {
  const [added, setAdded] = useState<string>();
  const [own, below] = [new Map(Object.entries(patches)), new Map(Object.entries(resolved ?? {}))];
  const settable = [...below].filter(([, { detector }]) => !forUsers || OF_A_USERCODE.includes(detector));
  const names = [...new Set([...settable.map(([name]) => name), ...own.keys()])];
  const add = (name: string, detector: string): void => {
    if (own.has(name) || below.has(name)) throw new Error('There is a rule of that name already.');
    setAdded(name);
    onPatches({ ...patches, [name]: { detector, limit: 5 } });
  };
  const adding = may('change') && (
    <Opens dialog={<NewRuleDialog add={add} />}>
      <Icon name="plus" />
      Add a rule
    </Opens>
  );
  return (
    <Card title="Rules" about="What you do not set here is inherited." actions={adding}>
      {names.length === 0 && <Skeleton />}
      {names.map((name) => (
        <RuleEditor
          key={name}
          name={name}
          startsOpen={name === (added ?? 'user')}
          patch={own.get(name) ?? {}}
          resolved={below.get(name)}
          onPatch={(patch) =>
            onPatches(Object.keys(patch).length > 0 ? { ...patches, [name]: patch } : without(patches, name))
          }
        />
      ))}
    </Card>
  );
}

interface RuleProps {
  name: string;
  startsOpen: boolean;
  patch: Partial<Rule>;
  resolved: Rule | undefined;
  onPatch: (patch: Partial<Rule>) => void;
}

function RuleEditor({ name, startsOpen, patch, resolved, onPatch }: RuleProps): VNode {
  const [open, setOpen] = useState(startsOpen);
  const count = Object.keys(patch).length;
  const [further, setFurther] = useState(
    FURTHER_FIELDS.some((field) => field.name !== 'detector' && field.name in patch),
  );
  const rule = { ...resolved, ...patch };

  const input = (field: RuleField): VNode => {
    const inherit = may('change') ? (
      <button
        type="button"
        class="link"
        aria-label={`Inherit ${field.label}`}
        onClick={() => onPatch(without(patch, field.name))}
      >
        Inherit
      </button>
    ) : (
      <small>set here</small>
    );
    return (
      <Field key={field.name} label={field.label} hint={field.hint} aside={field.name in patch && inherit}>
        {(labelled) => (
          <RuleInput
            {...labelled}
            field={field}
            value={rule[field.name]}
            onValue={(value) => onPatch({ ...patch, [field.name]: value })}
          />
        )}
      </Field>
    );
  };
  return (
    <details class="rule" open={open} onToggle={(event) => setOpen(event.currentTarget.open)}>
      <RuleSummary name={name} rule={rule}>
        {count > 0 && <Badge tone="good">{plural(count, 'value')} set here</Badge>}
      </RuleSummary>
      {open && (
        <div class="body">
          <fieldset class="form" aria-label={`Rule ${name}`} disabled={!may('change')}>
            {[...MAIN_FIELDS, ...(further ? FURTHER_FIELDS : [])].map(input)}
          </fieldset>
          <div class="actions">
            <button type="button" class="small" aria-expanded={further} onClick={() => setFurther(!further)}>
              {further ? 'Fewer settings' : 'More settings'}
            </button>
            {count > 0 && may('change') && (
              <button type="button" class="small" onClick={() => onPatch({})}>
                Remove all that is set here
              </button>
            )}
          </div>
        </div>
      )}
    </details>
  );
}

function NewRuleDialog({ add }: { add: (name: string, detector: string) => void }): VNode {
  const [name, setName] = useState('');
  const [detector, setDetector] = useState('user');
  return (
    <Dialog title="Add a rule" confirm="Add" onConfirm={() => add(name.trim(), detector)}>
      <TextField label="Name" hint="Letters, digits, - and _." value={name} onValue={setName} maxLength={64} required />
      <Field label="Detector" hint="Whose attempts it counts.">
        {(labelled) => <DetectorSelect {...labelled} value={detector} onValue={setDetector} />}
      </Field>
    </Dialog>
  );
}
