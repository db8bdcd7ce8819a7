import { MAX_SECONDS } from '../../../engine';
import { AddsPreset, type Preset, type PresetRules, type ValuesOf } from '../../extension/preset';
import { enforcedIf, lockFor } from '../rule-parts';
import { setting } from '../setting';

const SETTINGS = {
  SAVELOGONVIOL: setting.flag(true, "Whether a usercode's logon violations are counted."),
  LOGONVIOLLIMIT: setting.count(5, 'One violation more than this suspends the usercode. 0 never suspends.'),
  ACSAVELOGONVIOL: setting.flag(
    true,
    'Whether each accesscode has a count. Off: its violations count for the usercode.',
  ),
  ACDEFLOGONLIMIT: setting.count(5, 'One violation more than this suspends the accesscode. 0 never suspends.'),
  SUSPENDDELAY: setting.amount(0, 'How long a suspension lasts. 0 is until reactivated.', {
    unit: 'minutes',
    maximum: MAX_SECONDS / 60,
  }),
  SAVEVIOLCOUNT: setting.flag(false, 'Whether failures of the action violation are counted.'),
};

@AddsPreset('clearpath-mcp')
export class ClearPathMcp implements Preset<typeof SETTINGS> {
  readonly title = 'Unisys ClearPath MCP';
  readonly description = 'Suspends a usercode or an accesscode whose successive logon violations exceed a limit.';
  readonly settings = SETTINGS;

  rules(values: ValuesOf<typeof SETTINGS>): PresetRules {
    const suspension = { lockOn: 'exceeding', refuses: 'all', ...lockFor(values.SUSPENDDELAY * 60) } as const;
    const violations = {
      ...suspension,
      ...enforcedIf(values.SAVEVIOLCOUNT),
      actions: ['violation'],
      onSuccess: 'keep',
    } as const;
    return {
      user: {
        detector: 'user',
        ...suspension,
        ...enforcedIf(values.SAVELOGONVIOL),
        actions: ['login'],
        authenticators: values.ACSAVELOGONVIOL ? ['password'] : ['password', 'accesscode'],
        // A logon's right password must not clear the wrong accesscodes that follow it.
        separateBy: ['authenticator'],
        limit: values.LOGONVIOLLIMIT,
      },
      accesscode: {
        detector: 'accesscode',
        ...suspension,
        ...enforcedIf(values.ACSAVELOGONVIOL),
        actions: ['login'],
        authenticators: ['accesscode'],
        limit: values.ACDEFLOGONLIMIT,
      },
      violations: { detector: 'user', ...violations },
      accesscodeViolations: { detector: 'accesscode', ...violations },
    };
  }
}
