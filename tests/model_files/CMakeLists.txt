sheer_pytest(model_files)
