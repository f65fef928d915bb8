#pragma once

#include <array>
#include <cmath>
#include <glm/gtc/quaternion.hpp>
#include <span>

#include "formats/assimp_helper/fbx/document.h"

namespace sheer::assimp_helper::fbx {

/// `order` is a value of `RotationOrder`.
glm::dquat from_euler(glm::dvec3 degrees, int order = 0);

/// One number over time, in seconds.
class Curve {
 public:
  Curve() = default;
  explicit Curve(const Record& record);

  double at(double time, double if_empty) const;
  /// Adds the times of its keys, and those just before its jumps. A curve that never changes adds none.
  void add_key_times(std::vector<double>& times) const;
  /// Adds those of the repeats between the two times, if it goes on beyond its keys.
  void add_repeated_times(double start, double stop, std::vector<double>& times) const;

 private:
  /// A key, and the way from it to the next.
  struct Key {
    double time = 0, value = 0;
    std::uint32_t flags = 0;
    glm::dvec2 slopes{0}, weights{1.0 / 3};  // of the tangents: leaving this key, and arriving at the next
  };
  /// How it goes on before its first key or after its last.
  struct Extrapolation {
    enum Type : char { kConstant = 'C', kRepeat = 'R', kMirror = 'M', kSlope = 'K', kRepeatWithOffset = 'A' };
    static Extrapolation of(const Record& record);

    char type = kConstant;
    double most_repeats = HUGE_VAL;
  };
  double between_keys(double time) const;

  std::vector<Key> keys_;
  Extrapolation before_, after_;
};

/// One animation, which FBX calls a stack of layers or a take. Its time starts at 0.
class Take {
 public:
  struct Target {
    const Object* object;
    std::string_view property;
  };

  /// The take in which nothing moves.
  Take() = default;
  explicit Take(const Object& stack);

  bool animates(const Target& target) const;
  /// `rest` is the value that the property has where nothing animates it.
  glm::dvec3 value(const Target& target, double time, glm::dvec3 rest) const;
  /// The same for Euler angles in that `RotationOrder`. A layer may ask to be combined as a rotation, not angle by
  /// angle.
  glm::dquat rotation(const Target& target, double time, glm::dvec3 rest, int order) const;
  /// Times that are close enough for straight lines between the values of those properties to follow their curves.
  /// Empty if none of them is animated.
  std::vector<double> sample_times(std::span<const Target> targets) const;

  double seconds() const { return stop_ - start_; }

 private:
  struct LayerCurves {
    const Object *layer, *node;
    std::array<Curve, 3> curves;
    std::array<std::string, 3> channels;  // their names, under which the node has its own values
  };
  std::span<const LayerCurves> layers_of(const Target& target) const;
  double weight_of(const Object& layer, double time) const;  // from 0 to 1
  glm::dvec3 value_of(std::span<const LayerCurves> layers, std::string_view property, double time,
                      glm::dvec3 rest) const;

  std::map<std::pair<const Object*, std::string>, std::vector<LayerCurves>> layers_;  // from the bottom up
  const Object* base_layer_ = nullptr;
  double start_ = 0, stop_ = 0;
};

}  // namespace sheer::assimp_helper::fbx
