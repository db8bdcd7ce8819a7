import { Module } from '@nestjs/common';
import { Surges1797800320000 } from '../../migrations/1797800320000-surges';
import { Migrations } from '../platform';
import { FailureRate } from './failure-rate';
import { SurgeController } from './surge.controller';
import { SurgeSection } from './surge.section';
import { SurgeState } from './surge-state';
import { SurgeWatch } from './surge-watch';

@Migrations(Surges1797800320000)
@Module({ controllers: [SurgeController], providers: [FailureRate, SurgeSection, SurgeState, SurgeWatch] })
export class SurgesModule {}
