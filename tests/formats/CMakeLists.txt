sheer_pytest(formats)
