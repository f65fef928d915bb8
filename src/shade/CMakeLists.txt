sheer_room(shade USES texture raster)
