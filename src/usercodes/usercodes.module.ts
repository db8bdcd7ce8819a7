import { Module } from '@nestjs/common';
import { TypeOrmModule } from '@nestjs/typeorm';
import { Usercodes1797800200000 } from '../../migrations/1797800200000-usercodes';
import { AttemptsModule } from '../attempts';
import { DATA_SOURCE, Migrations } from '../platform';
import { PoliciesModule } from '../policies';
import { FamiliarController } from './familiar.controller';
import { AffiliationEntity } from './groups/affiliation.entity';
import { Affiliations } from './groups/affiliations';
import { GroupsController, OrganizationsController } from './groups/affiliations.controller';
import { GroupsSection, OrganizationsSection } from './groups/affiliations.section';
import { EffectivePolicyController } from './policy/effective-policy.controller';
import { UsercodeSource } from './policy/usercode-source';
import { RecordReview } from './records/record-review';
import { UsercodeEditor } from './records/usercode-editor';
import { Usercodes } from './records/usercodes';
import { UsercodesController } from './records/usercodes.controller';
import { UsercodesSection } from './records/usercodes.section';

@Migrations(Usercodes1797800200000)
@Module({
  imports: [AttemptsModule, PoliciesModule, TypeOrmModule.forFeature([AffiliationEntity], DATA_SOURCE)],
  controllers: [
    UsercodesController,
    EffectivePolicyController,
    FamiliarController,
    GroupsController,
    OrganizationsController,
  ],
  providers: [
    Affiliations,
    RecordReview,
    UsercodeEditor,
    Usercodes,
    UsercodeSource,
    GroupsSection,
    OrganizationsSection,
    UsercodesSection,
  ],
})
export class UsercodesModule {}
