import { ApiProperty } from '@nestjs/swagger';
import { Length } from 'class-validator';

export class CreateCommentDto {
  @ApiProperty()
  @Length(1, 500, { message: 'A comment must have 1 to 500 characters.' })
  text!: string;
}
