if(TARGET sheer_view)
  sheer_pytest(viewer_window)
  # D-Bus and Mesa leak under SDL, which unloads them, so they cannot be exempted by name. The suite `viewer` checks
  # the same code for leaks, without a window.
  set_property(TEST viewer_window APPEND PROPERTY ENVIRONMENT ASAN_OPTIONS=detect_leaks=0)
endif()
