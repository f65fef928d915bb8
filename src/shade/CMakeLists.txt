sheer_room(shade USES texture raster)
sheer_interleave_chains(sheer_shade)
