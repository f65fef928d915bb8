sheer_module(visibility USES base film geometry material raster scene)
