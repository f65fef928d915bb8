sheer_module(raster USES base geometry scene)
