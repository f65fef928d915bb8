sheer_test(cli_frame sheer_cli)
sheer_pytest(cli)
