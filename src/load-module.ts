import type { DynamicModule, Type } from '@nestjs/common';
import { MODULE_METADATA } from '@nestjs/common/constants.js';
import { createRequire } from 'node:module';
import { resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { StartError } from './platform';
import { reasonOf } from './platform/database/unavailable';

type NestModule = Type | DynamicModule;

/** The default export of a file or package, CommonJS or ESM, or else the one Nest module that it exports. */
export async function loadModule(name: string): Promise<NestModule> {
  const here = resolve('lockward.js');
  const file = find(resolve(name), here) ?? find(name, here);
  if (file === undefined) throw new StartError(`The module ${name} is neither a file nor an installed package`);
  // The decorators of another copy would go unnoticed, and its detectors and rules protect nothing.
  const theirs = find('lockward', file);
  if (theirs !== undefined && theirs !== require.resolve('./index')) {
    throw new StartError(
      `The module ${name} would use another copy of Lockward, ${theirs}: run the command of that one`,
    );
  }
  const exported = await exportsOf(file, name);
  const candidates = [exported, exported.default].find(isModule) ?? Object.values(exported);
  const [module, ...others] = new Set([candidates].flat().filter(isModule));
  if (module && others.length === 0) return module;
  throw new StartError(`The module ${name} must export one Nest module, or one as its default`);
}

function find(name: string, from: string): string | undefined {
  try {
    return createRequire(from).resolve(name);
  } catch {
    return undefined;
  }
}

async function exportsOf(file: string, name: string): Promise<Record<string, unknown>> {
  try {
    const namespace = (await import(pathToFileURL(file).href)) as Record<string, unknown>;
    // What CommonJS exports arrives as the default.
    return (namespace.default ?? namespace) as Record<string, unknown>;
  } catch (error) {
    throw new StartError(`The module ${name} cannot be loaded: ${reasonOf(error)}`);
  }
}

function isModule(value: unknown): value is NestModule {
  if (typeof value !== 'function') return typeof (Object(value) as Partial<DynamicModule>).module === 'function';
  return Object.values(MODULE_METADATA).some((key) => Reflect.hasOwnMetadata(key, value));
}
