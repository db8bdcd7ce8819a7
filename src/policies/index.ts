export { DEFAULT_RULES } from './defaults';
export { PolicyDto, Warnings, type Policy } from './documents/policy';
export { PolicyReader, type CompiledPolicy } from './documents/policy-reader';
export { lostLimits, review } from './documents/review';
export { MAX_COUNT, NAME_PATTERN, RULES_SCHEMA } from './documents/rule-fields';
export { ServerConfigDto, storedServerConfig, type ServerConfig } from './documents/server-config';
export * from './extension/configuration-section';
export { AddsDefaultRules, type DefaultRules } from './extension/default-rules';
export { Detectors, Detects, type Detector } from './extension/detectors';
export { discover } from './extension/discover';
export * from './extension/policy-source';
export * from './extension/preset';
export { NamedPolicies } from './named-policies/named-policies';
export { PoliciesModule } from './policies.module';
export { PolicyChanged, type PolicyChange } from './policy-changed';
export { setting, type Setting } from './presets/setting';
export { withServerConfig, type Baseline, type Settings } from './resolution/baseline';
export { applyUserLayer, effectivePolicy, type EffectivePolicy } from './resolution/effective-policy';
export {
  isUsercodeDetector,
  rulesOf,
  type Layer,
  type Provenance,
  type Resolved,
  type ResolvedRule,
  type RulePatches,
} from './resolution/layers';
export { PolicyResolver } from './resolution/policy-resolver';
export { canonicalListAddress } from './resolution/subject-list';
export { ALL_SERVERS, ServerConfigs } from './server-configs/server-configs';
