import { Module } from '@nestjs/common';
import { TypeOrmModule } from '@nestjs/typeorm';
import { Policies1797800100000 } from '../../migrations/1797800100000-policies';
import { DATA_SOURCE, Migrations } from '../platform';
import { SECTIONS } from './documents/sections';
import { PolicyReader } from './documents/policy-reader';
import { Detectors } from './extension/detectors';
import { NamedPolicies } from './named-policies/named-policies';
import { NamedPoliciesController } from './named-policies/named-policies.controller';
import { PolicyEntity } from './named-policies/policy.entity';
import { Presets } from './presets/presets';
import { PresetsController } from './presets/presets.controller';
import { PRESETS } from './presets/systems';
import { PolicyResolver } from './resolution/policy-resolver';
import { ServerConfigEntity } from './server-configs/server-config.entity';
import { ServerConfigs } from './server-configs/server-configs';
import { ServerConfigsController } from './server-configs/server-configs.controller';

const services = [Detectors, NamedPolicies, PolicyReader, PolicyResolver, Presets, ServerConfigs];

@Migrations(Policies1797800100000)
@Module({
  imports: [TypeOrmModule.forFeature([PolicyEntity, ServerConfigEntity], DATA_SOURCE)],
  controllers: [NamedPoliciesController, PresetsController, ServerConfigsController],
  providers: [...services, ...PRESETS, ...SECTIONS],
  exports: services,
})
export class PoliciesModule {}
