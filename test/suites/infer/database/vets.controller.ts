import { Controller, Get, Param, ParseIntPipe } from '@nestjs/common';
import { DataSource, type Repository } from 'typeorm';
import { Vet } from './vet.entity.js';

@Controller('vets')
export class VetsController {
  private readonly vets: Repository<Vet>;

  constructor(database: DataSource) {
    this.vets = database.getRepository(Vet);
  }

  @Get()
  list(): Promise<Vet[]> {
    return this.vets.find();
  }

  @Get(':id')
  find(@Param('id', ParseIntPipe) id: number): Promise<Vet> {
    return this.vets.findOneOrFail({ where: { id }, relations: { clinic: true } });
  }
}
