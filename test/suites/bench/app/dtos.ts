import { Type } from 'class-transformer';
import {
  IsBoolean,
  IsIn,
  IsInt,
  IsNumber,
  IsOptional,
  IsString,
  MaxLength,
  Min,
  ValidateNested,
} from 'class-validator';

export class AddendDto {
  @IsNumber() b: number;
}

export class PairDto {
  @IsNumber() a: number;
  @IsNumber() b: number;
}

class AddressDto {
  @IsString() street: string;
  @IsString() city: string;
  @IsString() @MaxLength(10) postcode: string;
}

export class LineDto {
  @IsString() sku: string;
  @IsInt() @Min(1) quantity: number;
  @IsNumber() price: number;
}

export class OrderDto {
  @IsString() @MaxLength(20) reference: string;
  @IsInt() customerId: number;
  @IsIn(['EUR', 'USD']) currency: string;
  @IsBoolean() isGift: boolean;
  @IsOptional() @IsString() note?: string;
  @ValidateNested() @Type(() => AddressDto) address: AddressDto;
  @ValidateNested({ each: true }) @Type(() => LineDto) lines: LineDto[];
}
