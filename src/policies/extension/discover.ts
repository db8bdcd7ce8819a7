import type { DiscoverableDecorator, DiscoveryService } from '@nestjs/core';

/** The providers of all modules whose class bears the decorator, each with the decorator's argument. */
// eslint-disable-next-line @typescript-eslint/no-unnecessary-type-parameters -- a decorator cannot carry its class's type
export function discover<Provider, Options = unknown>(
  discovery: DiscoveryService,
  decorator: DiscoverableDecorator<Options>,
): { provider: Provider; options: Options }[] {
  return discovery.getProviders({ metadataKey: decorator.KEY }).map((wrapper) => ({
    provider: wrapper.instance as Provider,
    options: discovery.getMetadataByDecorator(decorator, wrapper) as Options,
  }));
}
