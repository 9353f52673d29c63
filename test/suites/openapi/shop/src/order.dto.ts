import { IsInt, IsOptional, IsString, Min } from 'class-validator';

export class PlaceOrderDto {
  @IsString() sku!: string;
  @IsOptional() @IsInt() @Min(1) quantity?: number = 1;
}

export class NoteDto {
  @IsString() note!: string;
}

export class NotifyDto {
  @IsOptional() @IsString() channel?: string;
}
