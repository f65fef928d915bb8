sheer_module(shadow USES base geometry light material scene texture)
sheer_interleave_chains(sheer_shadow)
