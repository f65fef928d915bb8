// A view's splats and point clouds, in order with its triangles.
#pragma once

#include <span>
#include <vector>

#include "renderer/frame/deep_samples.h"
#include "renderer/frame/frame.h"
#include "renderer/frame/surface_maps.h"

namespace sheer::frame {

/// Lays them, and the triangles that `shares` stands for, over `picture`. `shares` is empty if there are none.
void draw_clouds(const geometry::View& view, const light::Lighting& lighting, const DeepImage& shares, Cache& cache,
                 Image& picture, Stopwatch& stopwatch);

/// Puts them into the maps that describe one surface, wherever they are nearer than `depths` says.
void add_clouds_to_maps(const Frame& frame, const MapRequest& request, const DataMap& depths, Cache& cache);

/// Adds them to one pixel's fragments. A cloud's number as an instance comes after those of the triangles.
void explain_clouds(const geometry::View& view, const light::Lighting& lighting, Cache& cache, int x, int y,
                    std::vector<visibility::PixelFragment>& fragments);

}  // namespace sheer::frame
