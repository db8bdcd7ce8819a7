export { LockwardModule } from './lockward.module';
export { LockwardService } from './lockward.service';
export type { LoginAttempt } from './login/open-login';
export { CurrentAttempt, ProtectLogin } from './login/protect-login.decorator';
export { LoginRefusedException } from './login/refusal';
export type { LoginRequest, ProtectLoginOptions } from './login/route';
export type { DeviceCookieOptions, InProcessOptions, LockwardModuleOptions, RemoteOptions } from './options';
