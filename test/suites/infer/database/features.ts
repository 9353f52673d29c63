import { Module } from '@nestjs/common';
import { DataSource } from 'typeorm';
import { PrismaService } from './prisma.service.js';
import { SheltersController } from './shelters.controller.js';
import { Clinic, Vet } from './vet.entity.js';
import { VetsController } from './vets.controller.js';

const connect = () =>
  new DataSource({
    type: 'postgres',
    url: process.env.DATABASE_URL,
    entities: [Clinic, Vet],
    poolSize: 1,
  }).initialize();

@Module({
  controllers: [SheltersController, VetsController],
  providers: [PrismaService, { provide: DataSource, useFactory: connect }],
})
class DatabaseModule {}

export const features = [DatabaseModule];
