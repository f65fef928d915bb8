sheer_test(material sheer_material)
