sheer_room(raster USES scene)
