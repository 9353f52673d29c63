import { Module } from '@nestjs/common';
import { JsendModule } from 'nestjs-jsend';
import { databaseFails } from 'nestjs-jsend/database';
import { AdoptionsService } from './cats/adoptions.service.js';
import { CatsController } from './cats/cats.controller.js';
import { CatsService } from './cats/cats.service.js';
import { ReportsController as CatReportsController } from './cats/reports.controller.js';
import { DogsController } from './dogs/dogs.controller.js';
import { DogsService } from './dogs/dogs.service.js';
import { ReportsController as DogReportsController } from './dogs/reports.controller.js';
import { features } from './features.js';
import { QuotaService } from './shared/index.js';

@Module({
  imports: [
    JsendModule.forRoot({
      validation: true,
      mapException: databaseFails({ fields: { Shelter_name_key: 'name' } }),
    }),
    ...features,
  ],
  controllers: [CatsController, CatReportsController, DogsController, DogReportsController],
  providers: [AdoptionsService, CatsService, DogsService, QuotaService],
})
export class AppModule {}
