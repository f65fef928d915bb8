sheer_module(edges USES base geometry scene)
