sheer_test(raster sheer_raster)
