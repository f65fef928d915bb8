sheer_module(texture USES base)
sheer_interleave_chains(sheer_texture)
