import { ApiProperty } from '@nestjs/swagger';

export class Counts {
  @ApiProperty({ description: 'Successes, failures, cancellations and refusals together.' }) attempts!: number;
  @ApiProperty() successes!: number;
  @ApiProperty() failures!: number;
  @ApiProperty() refusals!: number;
  @ApiProperty({ description: 'Locks that started.' }) locks!: number;
}

export class Bucket extends Counts {
  @ApiProperty({ description: 'Its start.' }) at!: Date;
}

export class Pressure {
  @ApiProperty() failures!: number;
  @ApiProperty({ description: 'At least this many.' }) refusals!: number;
  @ApiProperty() lastAt!: Date;
}

export class AttackedUsercode extends Pressure {
  @ApiProperty() usercode!: string;
  @ApiProperty({ description: 'How many different ones.' }) addresses!: number;
}

export class BusyAddress extends Pressure {
  @ApiProperty() address!: string;
  @ApiProperty({ description: 'How many different ones.' }) usercodes!: number;
}

class Sample {
  @ApiProperty({ description: 'The latest entries of failures and refusals that were read.' }) entries!: number;
  @ApiProperty({ description: 'The period holds more.' }) truncated!: boolean;
  @ApiProperty({ description: 'How far back the sample reaches.' }) from!: Date;
}

export class Overview {
  @ApiProperty({ description: 'The start of the first bucket.' }) from!: Date;
  @ApiProperty({ description: 'The end of the last bucket.' }) to!: Date;
  @ApiProperty() bucketSeconds!: number;
  @ApiProperty() totals!: Counts;
  @ApiProperty({ type: [Bucket], description: 'Oldest first, with the empty ones.' }) buckets!: Bucket[];
  @ApiProperty({ type: [AttackedUsercode] }) topUsercodes!: AttackedUsercode[];
  @ApiProperty({ type: [BusyAddress] }) topAddresses!: BusyAddress[];
  @ApiProperty({ description: 'What the two top lists were made from.' }) sample!: Sample;
}
