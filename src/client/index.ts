export type * from './admin/accounts';
export type { AdminApi } from './admin/admin-api';
export type { Configuration, DryRun, ImportReport } from './admin/configuration';
export type * from './admin/operations';
export type * from './admin/policy';
export type { Document, Listing, Page, PageQuery, Saved, Tagged, WriteOptions } from './admin/resources';
export type { AuditEntry, AuditQuery } from './admin/audit';
export type * from './admin/reports';
export type * from './admin/usercodes';
export type { Delivery, Webhook, WebhookInput } from './admin/webhooks';
export type {
  Action,
  Allowed,
  AttemptRequest,
  Authenticator,
  Decision,
  DenialReason,
  Denied,
  Outcome,
  OutcomeReply,
  Subjects,
} from './attempt';
export { LockwardClient, type LockwardClientOptions } from './client';
export { LockwardError, LockwardUnavailableError } from './errors';
export type { Admission, CheckOptions, Failed, ProtectResult, Refused, Settled, Succeeded } from './protector';
export { secretHash } from './secret-hash';
export type { Method, Reply, RequestOptions } from './transport';
