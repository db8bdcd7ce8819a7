import { Module } from '@nestjs/common';
import { AttemptsModule } from '../attempts';
import { PoliciesModule } from '../policies';
import { DETECTORS } from './detectors';
import { LocksController } from './locks.controller';
import { Unlocker } from './unlocker';

@Module({
  imports: [AttemptsModule, PoliciesModule],
  controllers: [LocksController],
  providers: [...DETECTORS, Unlocker],
})
export class IntrudersModule {}
