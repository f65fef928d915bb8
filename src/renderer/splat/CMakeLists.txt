sheer_module(splat USES base film geometry light scene)
