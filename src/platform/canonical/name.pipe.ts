import { Param, type ArgumentMetadata, type PipeTransform } from '@nestjs/common';
import { badField } from '../http/problem';
import { canonicalName } from './names';

/** The canonical form of a name that an admin gave in `field`. A blank one is a 400. */
export function requireName(text: string, field: string): string {
  const name = canonicalName(text);
  if (name === '') throw badField(field, 'must not be blank');
  return name;
}

const namePipe: PipeTransform<string, string> = {
  transform: (text: string, { data }: ArgumentMetadata) => requireName(text, data ?? 'name'),
};

/** A path parameter that holds a name, in its canonical form. */
export const NameParam = (parameter: string): ParameterDecorator => Param(parameter, namePipe);
