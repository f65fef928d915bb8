sheer_module(frame USES base film geometry light material raster scene shade splat trace visibility)
