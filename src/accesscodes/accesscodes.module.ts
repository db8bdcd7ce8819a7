import { Module } from '@nestjs/common';
import { Accesscodes1797800210000 } from '../../migrations/1797800210000-accesscodes';
import { AttemptsModule } from '../attempts';
import { Migrations } from '../platform';
import { PoliciesModule } from '../policies';
import { AccesscodeEditor } from './accesscode-editor';
import { Accesscodes } from './accesscodes';
import { AccesscodesController } from './accesscodes.controller';
import { EntryLifecycle } from './entry-lifecycle';
import { EntrySource } from './entry-source';
import { EntrySweeper } from './entry-sweeper';
import { LimitsSection } from './limits.section';

@Migrations(Accesscodes1797800210000)
@Module({
  imports: [AttemptsModule, PoliciesModule],
  controllers: [AccesscodesController],
  providers: [AccesscodeEditor, Accesscodes, EntryLifecycle, EntrySource, EntrySweeper, LimitsSection],
})
export class AccesscodesModule {}
