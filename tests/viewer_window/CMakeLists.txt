if(TARGET sheer_view)
  sheer_pytest(viewer_window)
endif()
