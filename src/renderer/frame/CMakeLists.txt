sheer_module(frame USES base edges film geometry light material raster scene shade shadow splat trace visibility)
