import { setImmediate } from 'node:timers/promises';
import type { ServerConfigDto } from '../../src/policies';
import { Presets } from '../../src/policies/presets/presets';
import { startTestService } from '../../src/testing';
import { timelinesUnder, type World } from './day';
import { measure, SCENARIOS, type Result, type Scenario } from './scenarios';

const SEEDS = [1, 2, 3];

/** These presets never lock by default, so each gets a second row with a limit. */
const WITH_LIMIT: Readonly<Record<string, Record<string, number>>> = {
  'mit-kerberos': { maxfailure: 10, failurecountinterval: 180, lockoutduration: 60 },
  openldap: { pwdMaxFailure: 5, pwdFailureCountInterval: 900, pwdLockoutDuration: 900 },
  zitadel: { maxPasswordAttempts: 10 },
};

async function daysOf(world: World, scenario: Scenario): Promise<Result[]> {
  const days: Result[] = [];
  for (const seed of SEEDS) {
    const day = measure(world, scenario, seed);
    days.push(day);
    // The service's connections time out unless it gets a turn now and then.
    await setImmediate();
    // Such a day takes the longest to play, and another would tell little.
    if (day.unlimited && scenario.adaptsTo) break;
  }
  return days;
}

function cell(scenario: Scenario, days: readonly Result[]): string {
  const sum = (field: 'guesses' | 'logins' | 'refused'): number => days.reduce((total, day) => total + day[field], 0);
  const percent = (100 * sum('refused')) / sum('logins');
  const refused = percent > 0 && percent < 1 ? '<1%' : `${Math.round(percent)}%`;
  if (!scenario.adaptsTo) return refused;
  const mean = Math.round(sum('guesses') / days.length).toLocaleString('en-US');
  return `${days.every(({ unlimited }) => unlimited) ? 'unlimited' : mean} / ${refused}`;
}

function printRow(cells: readonly string[]): void {
  console.log(`| ${cells.join(' | ')} |`);
}

async function main(only: readonly string[]): Promise<void> {
  const service = await startTestService();
  try {
    const policies: [string, ServerConfigDto][] = [['defaults', {}]];
    for (const preset of service.app.get(Presets).all.keys()) {
      policies.push([preset, { preset }]);
      const settings = WITH_LIMIT[preset];
      if (settings) policies.push([`${preset} (${Object.values(settings).join(', ')})`, { preset, settings }]);
    }
    const scenarios: Scenario[] = Object.values(SCENARIOS);
    console.log(`Synthetic days: guesses checked a day / owner's logins refused.\n`);
    printRow(['policy', ...scenarios.map(({ title }) => title)]);
    printRow(['---', ...scenarios.map(() => '---:')]);
    for (const [name, config] of policies) {
      if (only.length > 0 && !only.includes(config.preset ?? name)) continue;
      const world = await timelinesUnder(service.app, config);
      const cells: string[] = [];
      for (const scenario of scenarios) {
        cells.push(cell(scenario, await daysOf(world, scenario)));
      }
      printRow([name, ...cells]);
    }
  } finally {
    await service.stop();
  }
}

void main(process.argv.slice(2));
