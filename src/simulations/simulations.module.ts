import { Module } from '@nestjs/common';
import { AttemptsModule } from '../attempts';
import { PoliciesModule } from '../policies';
import { Pacer } from './pacer';
import { SimulationsController } from './simulations.controller';
import { Simulator } from './simulator';

@Module({
  imports: [AttemptsModule, PoliciesModule],
  controllers: [SimulationsController],
  providers: [Pacer, Simulator],
})
export class SimulationsModule {}
