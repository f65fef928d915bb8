sheer_module(material USES base geometry scene texture)
sheer_interleave_chains(sheer_material)
sheer_tune_loops(sheer_material)
