import { Controller, Get, Param, ParseIntPipe, Post, Query } from '@nestjs/common';
import { PrismaService } from './prisma.service.js';

@Controller('shelters')
export class SheltersController {
  constructor(private readonly prisma: PrismaService) {}

  @Get()
  list(@Query('after') after?: string) {
    return this.prisma.shelter.findMany({
      where: { id: { gt: Number(after ?? 0) } },
      select: { name: true, _count: { select: { keepers: true } } },
    });
  }

  @Get(':id')
  find(@Param('id', ParseIntPipe) id: number) {
    return this.prisma.shelter.findUniqueOrThrow({
      where: { id },
      include: { keepers: { select: { name: true } } },
    });
  }

  @Post(':name')
  create(@Param('name') name: string) {
    return this.prisma.shelter.create({ data: { name } });
  }
}
