#pragma once

#include <glm/vec3.hpp>

#include "sheer/inspect.h"

namespace sheer::viewer {

/// A camera that circles a point and stays upright. Distances on the screen are in heights of the picture.
class Orbit {
 public:
  Orbit(const CameraPose& start, UpAxis up);

  /// The model turns with the pointer.
  void turn(double right, double down);
  /// What is as deep as the target stays under the pointer.
  void pan(double right, double down);
  /// Above 1 goes nearer.
  void zoom(double factor);

  CameraPose pose() const;

 private:
  glm::dvec3 towards_camera() const;

  CameraPose start_;
  glm::dvec3 up_, front_, side_;  // at azimuth 0 the camera lies towards `front_`, and at a right angle towards `side_`
  glm::dvec3 target_;
  double distance_, start_distance_;
  double azimuth_radians_, elevation_radians_;
};

}  // namespace sheer::viewer
