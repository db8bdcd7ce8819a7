import { Module } from '@nestjs/common';
import { Audit1797800300000 } from '../../migrations/1797800300000-audit';
import { Migrations } from '../platform';
import { PoliciesModule } from '../policies';
import { AuditController } from './log/audit.controller';
import { AuditLog } from './log/audit-log';
import { AuditRetention } from './log/audit-retention';
import { AuditWriter } from './log/audit-writer';

@Migrations(Audit1797800300000)
@Module({
  imports: [PoliciesModule],
  controllers: [AuditController],
  providers: [AuditLog, AuditRetention, AuditWriter],
})
export class AuditModule {}
