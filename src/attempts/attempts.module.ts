import { Module } from '@nestjs/common';
import { Attempts1797800110000 } from '../../migrations/1797800110000-attempts';
import { Migrations } from '../platform';
import { PoliciesModule } from '../policies';
import { AttributeKeepers } from './attributes/attribute-keepers';
import { AttemptExpiry } from './batching/attempt-expiry';
import { AttemptMeter } from './batching/attempt-meter';
import { BatchRunner } from './batching/batch-runner';
import { GroupCommit } from './batching/group-commit';
import { RefusalTally } from './batching/refusal-tally';
import { Attempts } from './calls/attempts';
import { AttemptsController } from './calls/attempts.controller';
import { CounterSearch } from './counters/counter-search';
import { CounterSweeper } from './counters/counter-sweeper';
import { Counters } from './counters/counters';
import { Referee } from './deciding/referee';
import { Signer } from './deciding/signer';

const services = [AttemptMeter, Attempts, AttributeKeepers, Counters, CounterSearch, Referee];

@Migrations(Attempts1797800110000)
@Module({
  imports: [PoliciesModule],
  controllers: [AttemptsController],
  providers: [...services, AttemptExpiry, BatchRunner, CounterSweeper, GroupCommit, RefusalTally, Signer],
  exports: services,
})
export class AttemptsModule {}
