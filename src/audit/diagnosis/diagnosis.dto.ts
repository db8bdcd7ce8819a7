import { ApiProperty, IntersectionType } from '@nestjs/swagger';
import { Coverage } from '../log/period';

const CAUSES = [
  'stale-password',
  'automated-client',
  'password-changed',
  'guessing-one-address',
  'guessing-many-addresses',
  'too-little-evidence',
] as const;

export class Finding {
  @ApiProperty({ enum: CAUSES }) cause!: (typeof CAUSES)[number];
  @ApiProperty({ description: 'The cause in a sentence.' }) summary!: string;
  @ApiProperty({ type: [String] }) evidence!: string[];
  @ApiProperty() nextStep!: string;
}

export class Share {
  @ApiProperty() failures!: number;
  @ApiProperty({ description: 'Those of the failures that repeated a wrong password and were forgiven.' })
  repeats!: number;
  @ApiProperty() firstAt!: Date;
  @ApiProperty() lastAt!: Date;
}

class AddressShare extends Share {
  @ApiProperty({ type: String, nullable: true }) address!: string | null;
  @ApiProperty({ description: 'The owner had logged in from this address or device before.' }) familiar!: boolean;
}

class UserAgentShare extends Share {
  @ApiProperty({ type: String, nullable: true }) userAgent!: string | null;
}

class KeyShare extends Share {
  @ApiProperty({ description: "The API key's name, which tells the application." }) actor!: string;
  @ApiProperty({ type: String, format: 'uuid', nullable: true }) keyId!: string | null;
}

export class Assessment extends Finding {
  @ApiProperty({ type: [Finding], description: 'Further causes, which explain fewer failures.' })
  otherCauses!: Finding[];
  @ApiProperty() failures!: number;
  @ApiProperty({ description: 'At least this many.' }) refusals!: number;
  @ApiProperty() locks!: number;
  @ApiProperty({ type: [AddressShare], description: 'The 20 with the most failures, as in the next two.' })
  byAddress!: AddressShare[];
  @ApiProperty({ type: [UserAgentShare] }) byUserAgent!: UserAgentShare[];
  @ApiProperty({ type: [KeyShare] }) byKey!: KeyShare[];
}

export class Diagnosis extends IntersectionType(Coverage, Assessment) {
  @ApiProperty() usercode!: string;
}
