/// A camera that is never looked through must not stop the model from being drawn, so a bad one is mended.
std::pair<scene::Camera, bool> read_camera(Field source) {
  scene::Camera camera;
  camera.orthographic = source["type"].text() == "orthographic";
  const Field lens = source[source["type"].text()];
  const double fov = lens["yfov"].number(0.0);
  const double half_height = camera.orthographic      ? std::abs(lens["ymag"].number(0.0))
                             : fov < std::numbers::pi ? std::tan(fov / 2)
                                                      : 0;
  const double near = lens["znear"].number(0.0), far = lens["zfar"].number(0.0);
  const bool near_fits = camera.orthographic || near > 0;
  if (half_height > 0) camera.half_height = half_height;
  camera.near = near_fits ? near : far > 0 ? far * 1e-5 : camera.near;
  if (far > camera.near) camera.far = far;
  if (camera.orthographic && far <= near) camera.far = near + 1000 * camera.half_height;
  return {camera, half_height > 0 && near_fits && (far > near || (!camera.orthographic && far == 0))};
}
