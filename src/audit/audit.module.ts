import { Module } from '@nestjs/common';
import { Audit1797800300000 } from '../../migrations/1797800300000-audit';
import { Activity1797800310000 } from '../../migrations/1797800310000-activity';
import { AttemptsModule } from '../attempts';
import { Migrations } from '../platform';
import { PoliciesModule } from '../policies';
import { DiagnosisController } from './diagnosis/diagnosis.controller';
import { AuditLog } from './log/audit-log';
import { AuditRetention } from './log/audit-retention';
import { AuditWriter } from './log/audit-writer';
import { AuditController } from './log/audit.controller';
import { Activity } from './overview/activity';
import { OverviewController } from './overview/overview.controller';
import { Replayer } from './trials/replayer';
import { TrialsController } from './trials/trials.controller';

@Migrations(Audit1797800300000, Activity1797800310000)
@Module({
  imports: [AttemptsModule, PoliciesModule],
  controllers: [AuditController, DiagnosisController, OverviewController, TrialsController],
  providers: [Activity, AuditLog, AuditRetention, AuditWriter, Replayer],
})
export class AuditModule {}
