import { Module } from '@nestjs/common';
import { TypeOrmModule } from '@nestjs/typeorm';
import { Accounts1797800500000 } from '../../migrations/1797800500000-accounts';
import { AttemptsModule } from '../attempts';
import { DATA_SOURCE, Migrations } from '../platform';
import { PoliciesModule } from '../policies';
import { Account } from './account/account.entity';
import { Accounts } from './account/accounts';
import { AccountSweeper } from './account/sweeper';
import { Tokens } from './account/tokens';
import { AccountsController } from './administration/accounts.controller';
import { AppPassword } from './administration/app-password.entity';
import { AppPasswords } from './administration/app-passwords';
import { AppPasswordsController } from './administration/app-passwords.controller';
import { CredentialsController } from './administration/credentials.controller';
import { Directory } from './administration/directory';
import { Checkpoint } from './disclosure/checkpoint';
import { ReplyFloor } from './disclosure/reply-floor';
import { FlowsController } from './flows/flows.controller';
import { LinkMailer } from './flows/link-mailer';
import { PasswordChanges } from './flows/password-changes';
import { PasswordLogin } from './flows/password-login';
import { SignUp } from './flows/sign-up';
import { ErrorBodies } from './http/error-bodies';
import { VisitorPipe } from './http/visitor';
import { Quotas } from './limits/quotas';
import { LIMITS } from './limits/rules';
import { Links } from './mail/links';
import { Outbox } from './mail/outbox';
import { PagesController } from './mail/pages.controller';
import { Postman } from './mail/postman';
import { Breaches } from './passwords/breaches';
import { Hasher } from './passwords/hasher';
import { PasswordRules } from './passwords/password-rules';
import { StrengthMeter } from './passwords/strength-meter';
import { AccountLocks } from './recovery/account-locks';
import { HelpdeskController } from './recovery/helpdesk.controller';
import { Recovery } from './recovery/recovery';
import { RecoveryController } from './recovery/recovery.controller';
import { Challenges } from './second-factors/challenges';
import { Enrolment } from './second-factors/enrolment';
import { GroupMinimum } from './second-factors/group-minimum.entity';
import { GroupMinimumsController } from './second-factors/group-minimums.controller';
import { SecondFactorsController } from './second-factors/second-factors.controller';
import { ClosureWatch } from './sessions/closure-watch';
import { CurrentPassword } from './sessions/current-password';
import { Sessions } from './sessions/sessions';
import { SessionsController } from './sessions/sessions.controller';
import { TermsReader } from './sessions/terms';
import { AccountSettings } from './settings';

/** A login for applications that have none. To the rest of the service it is one more application that makes attempts. */
@Migrations(Accounts1797800500000)
@Module({
  imports: [
    AttemptsModule,
    PoliciesModule,
    TypeOrmModule.forFeature([Account, AppPassword, GroupMinimum], DATA_SOURCE),
  ],
  controllers: [
    ...[FlowsController, SessionsController, SecondFactorsController, RecoveryController, AppPasswordsController],
    ...[PagesController, AccountsController, CredentialsController, GroupMinimumsController, HelpdeskController],
  ],
  providers: [
    ...[AccountSettings, Accounts, Tokens, AccountSweeper, ErrorBodies, VisitorPipe],
    ...[Hasher, StrengthMeter, PasswordRules, Breaches],
    ...[SignUp, PasswordLogin, PasswordChanges, LinkMailer],
    ...[Checkpoint, ReplyFloor],
    ...[Sessions, TermsReader, ClosureWatch, CurrentPassword],
    ...[Enrolment, Challenges],
    ...[Recovery, AccountLocks],
    ...[Directory, AppPasswords],
    ...[Quotas, ...LIMITS],
    ...[Outbox, Postman, Links],
  ],
})
export class AccountsModule {}
