// embree FOLDER QUALITY RAYS...: the build of a mesh, and each set of rays, on one thread.
// Reports the faster of a loop of single rays and Embree's call for a stream of them.
#include <embree3/rtcore.h>
#include <pmmintrin.h>

#include <cmath>
#include <cstdio>

#include "driver.hpp"

int main(int count, char** arguments) {
  _MM_SET_FLUSH_ZERO_MODE(_MM_FLUSH_ZERO_ON);
  _MM_SET_DENORMALS_ZERO_MODE(_MM_DENORMALS_ZERO_ON);
  const std::filesystem::path folder = arguments[1];
  const std::string quality = arguments[2];
  auto positions = readArray<float>(folder / "positions");
  const auto indices = readArray<uint32_t>(folder / "indices");
  const size_t vertices = positions.size() / 3;
  positions.push_back(0);  // Embree reads a vertex as four floats.

  RTCDevice device = rtcNewDevice("threads=1");
  RTCScene scene = nullptr;
  const auto build = [&] {
    scene = rtcNewScene(device);
    rtcSetSceneBuildQuality(scene,
                            quality == "high" ? RTC_BUILD_QUALITY_HIGH : RTC_BUILD_QUALITY_MEDIUM);
    RTCGeometry mesh = rtcNewGeometry(device, RTC_GEOMETRY_TYPE_TRIANGLE);
    rtcSetSharedGeometryBuffer(mesh, RTC_BUFFER_TYPE_VERTEX, 0, RTC_FORMAT_FLOAT3, positions.data(),
                               0, 12, vertices);
    rtcSetSharedGeometryBuffer(mesh, RTC_BUFFER_TYPE_INDEX, 0, RTC_FORMAT_UINT3, indices.data(), 0,
                               12, indices.size() / 3);
    rtcCommitGeometry(mesh);
    rtcAttachGeometry(scene, mesh);
    rtcReleaseGeometry(mesh);
    rtcCommitScene(scene);
  };
  double buildTime = INFINITY;
  for (int run = 0; run < 3; ++run) {
    if (scene != nullptr) rtcReleaseScene(scene);
    buildTime = std::min(buildTime, bestMilliseconds(build, 1));
  }
  std::printf("{\"build\":%f", buildTime);

  for (int set = 3; set < count; ++set) {
    const std::string name = arguments[set];
    const auto rays = readArray<float>(folder / name);
    std::vector<float> times(rays.size() / 6);
    RTCIntersectContext context;
    rtcInitIntersectContext(&context);
    if (name == "camera") context.flags = RTC_INTERSECT_CONTEXT_FLAG_COHERENT;
    const auto time = [&](size_t step, auto trace) {
      std::vector<RTCRayHit> stream(step);
      const double milliseconds = bestMilliseconds([&] {
        for (size_t first = 0; first < times.size(); first += step) {
          const size_t length = std::min(step, times.size() - first);
          for (size_t i = 0; i < length; ++i) {
            const float* r = &rays[6 * (first + i)];
            stream[i].ray = {r[0], r[1], r[2], 0, r[3], r[4], r[5], 0, INFINITY, ~0U, 0, 0};
            stream[i].hit.geomID = RTC_INVALID_GEOMETRY_ID;
          }
          trace(stream.data(), length);
          for (size_t i = 0; i < length; ++i) times[first + i] = stream[i].ray.tfar;
        }
      });
      return milliseconds * 1e6 / times.size();
    };
    const double any =
        std::min(time(1, [&](RTCRayHit* ray, size_t) { rtcOccluded1(scene, &context, &ray->ray); }),
                 time(256, [&](RTCRayHit* stream, size_t length) {
                   rtcOccluded1M(scene, &context, &stream->ray, length, sizeof(RTCRayHit));
                 }));
    const double first =
        std::min(time(1, [&](RTCRayHit* ray, size_t) { rtcIntersect1(scene, &context, ray); }),
                 time(256, [&](RTCRayHit* stream, size_t length) {
                   rtcIntersect1M(scene, &context, stream, length, sizeof(RTCRayHit));
                 }));
    std::printf(",\"%s\":%f,\"%sAny\":%f", name.c_str(), first, name.c_str(), any);
    writeArray(folder / (name + "Times"), times);
  }
  std::puts("}");
}
