import type { VNode } from 'preact';
import type { PolicyInput, PresetSetting } from '../../../../client';
import { Field, Select, SelectField, TidiedText, type Options } from '../../parts/fields';
import { Card, Notice } from '../../parts/layout';
import { Loaded } from '../../parts/loaded';
import { admin, everyItem } from '../../state/api';
import { useLoad } from '../../state/loading';
import { may } from '../../state/session';
import { plainValue, without } from '../../text/changes';
import { isolated, listed } from '../../text/words';
import { numberIn, wordIn } from './rule-fields';

export function PresetCard({ value, onValue }: { value: PolicyInput; onValue: (changes: PolicyInput) => void }): VNode {
  const presets = useLoad('presets', () => everyItem(admin().presets));
  const settings = value.settings ?? {};
  const adjusted = Object.keys(value.rules ?? {});
  const removal = may('change') && (
    <button type="button" class="small" onClick={() => onValue({ rules: {} })}>
      Use the preset alone
    </button>
  );
  return (
    <Card title="Preset" about="Start from a standard or another system, in its own terms.">
      <Loaded from={presets}>
        {(all) => {
          const preset = all.find(({ name }) => name === value.preset);
          return (
            <fieldset class="body" disabled={!may('change')}>
              <SelectField
                label="Start from"
                hint={preset?.description}
                value={value.preset ?? ''}
                onValue={(name) => onValue({ preset: name || undefined, settings: name ? {} : undefined })}
                options={[['', 'No preset'], ...all.map(({ name, title }) => [name, title] as const)]}
              />
              {preset && adjusted.length > 0 && (
                <Notice tone="plain" actions={removal}>
                  What is set below for {listed(adjusted.map(isolated))} comes before the preset.
                </Notice>
              )}
              {preset && preset.settings.length > 0 && (
                <div class="form">
                  {preset.settings.map((setting) => {
                    // The service ignores the case of a setting's name.
                    const name =
                      Object.keys(settings).find((each) => each.toLowerCase() === setting.name.toLowerCase()) ??
                      setting.name;
                    const set = (given: unknown): void =>
                      onValue({
                        preset: preset.name,
                        settings: given === '' ? without(settings, name) : { ...settings, [name]: given },
                      });
                    return (
                      <Setting key={preset.name + setting.name} of={setting} value={settings[name]} onValue={set} />
                    );
                  })}
                </div>
              )}
            </fieldset>
          );
        }}
      </Loaded>
    </Card>
  );
}

function Setting({
  of: setting,
  value,
  onValue,
}: {
  of: PresetSetting;
  value: unknown;
  onValue: (value: unknown) => void;
}): VNode {
  const { name, type, description, unit, values = ['true', 'false'] } = setting;
  const text = value == null ? '' : plainValue(value);
  const usual = plainValue(setting.default);
  const options: Options = [['', `${usual} (default)`], ...values.map((each) => [each, each] as const)];
  return (
    <Field label={name} hint={description} aside={unit && <small>{unit}</small>}>
      {(labelled) =>
        type === 'boolean' || type === 'choice' ? (
          <Select {...labelled} value={text} options={options} onValue={(word) => onValue(wordIn(word))} />
        ) : (
          <TidiedText
            {...labelled}
            placeholder={`${usual} (default)`}
            value={text}
            onValue={(typed) => onValue(numberIn(typed))}
          />
        )
      }
    </Field>
  );
}
