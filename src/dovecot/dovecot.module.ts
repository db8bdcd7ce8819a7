import { Module } from '@nestjs/common';
import { Dovecot1797800410000 } from '../../migrations/1797800410000-dovecot';
import { AttemptsModule } from '../attempts';
import { Migrations } from '../platform';
import { DovecotController } from './dovecot.controller';
import { FailClosed } from './fail-closed';
import { Logins } from './logins';
import { OpenLogins } from './open-logins';

@Migrations(Dovecot1797800410000)
@Module({
  imports: [AttemptsModule],
  controllers: [DovecotController],
  providers: [FailClosed, Logins, OpenLogins],
})
export class DovecotModule {}
