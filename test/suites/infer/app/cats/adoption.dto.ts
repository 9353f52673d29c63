import { ApiProperty } from '@nestjs/swagger';
import { IsInt } from 'class-validator';

export class AdoptionDto {
  @ApiProperty()
  @IsInt()
  catsAtHome: number;
}
