# The development build, which cmake-js runs, and the cross builds of scripts/zig.js. Sources, flags
# and the order of linking come from scripts/build-plan.js.
cmake_minimum_required(VERSION 3.19)
project(orthant CXX)

set(ORTHANT_PLATFORM "" CACHE STRING "The target's process.platform")
set(ORTHANT_ARCH "" CACHE STRING "The target's process.arch")
set(ORTHANT_SANITIZE "" CACHE STRING "Sanitizers, as -fsanitize takes them")
option(ORTHANT_SCALAR "Compile the kernels for processors without vector instructions" ON)

set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
set(CMAKE_CXX_FLAGS_RELEASE "")

# Configures again when the plan changes, or a source file comes or goes.
file(GLOB_RECURSE watched CONFIGURE_DEPENDS native/*.cpp)
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS scripts/build-plan.js)
set(dialect gnu)
if(MSVC)
  set(dialect msvc)
endif()
execute_process(
  COMMAND node scripts/build-plan.js ${ORTHANT_PLATFORM} ${ORTHANT_ARCH} ${dialect}
  WORKING_DIRECTORY ${CMAKE_SOURCE_DIR}
  OUTPUT_VARIABLE plan
  COMMAND_ERROR_IS_FATAL ANY)

# Sets `list` to the array of strings that the further arguments lead to in the plan.
function(read_plan list)
  string(JSON array GET "${plan}" ${ARGN})
  string(REGEX MATCHALL "\"[^\"]*\"" items "${array}")
  string(REPLACE "\"" "" items "${items}")
  set(${list} "${items}" PARENT_SCOPE)
endfunction()

foreach(field defines flags linkFlags systemIncludes)
  read_plan(${field} ${field})
endforeach()
include_directories(native)
include_directories(SYSTEM ${systemIncludes})
add_compile_definitions(${defines})
add_compile_options(${flags})
add_link_options(${linkFlags})
# GCC otherwise spends a twentieth of its time collecting its own garbage.
add_compile_options($<$<CXX_COMPILER_ID:GNU>:--param=ggc-min-heapsize=400000>)

if(ORTHANT_SANITIZE)
  add_compile_definitions(ORTHANT_SANITIZED)
  add_compile_options(-Og -g1 -fsanitize=${ORTHANT_SANITIZE} -fno-sanitize-recover=all
                      -fno-sanitize-address-use-after-scope -fno-omit-frame-pointer)
  add_link_options(-fsanitize=${ORTHANT_SANITIZE})
endif()

string(JSON count LENGTH "${plan}" groups)
math(EXPR last "${count} - 1")
foreach(at RANGE ${last})
  string(JSON group GET "${plan}" groups ${at} name)
  if(group STREQUAL scalar AND NOT ORTHANT_SCALAR)
    set_property(SOURCE native/addon/instruction_sets.cpp PROPERTY COMPILE_DEFINITIONS
                 ORTHANT_WITHOUT_SCALAR)
    continue()
  endif()
  foreach(field sources defines flags)
    read_plan(${field} groups ${at} ${field})
  endforeach()
  add_library(${group} OBJECT ${sources})
  target_compile_definitions(${group} PRIVATE ${defines})
  target_compile_options(${group} PRIVATE ${flags})
  # Parsing these headers would take a second for every source.
  target_precompile_headers(${group} PRIVATE <algorithm> <atomic> <bit> <cmath> <functional> <memory>
                            <span> <stdexcept> <vector>)
  if(ORTHANT_AVX2 IN_LIST defines)
    target_precompile_headers(${group} PRIVATE <immintrin.h>)
  endif()
  list(APPEND objects $<TARGET_OBJECTS:${group}>)
endforeach()

add_library(orthant SHARED ${objects} ${CMAKE_JS_SRC})
set_target_properties(orthant PROPERTIES PREFIX "" SUFFIX ".node" NO_SONAME ON)
target_link_libraries(orthant PRIVATE ${CMAKE_JS_LIB})

if(MSVC AND CMAKE_JS_NODELIB_DEF AND CMAKE_JS_NODELIB_TARGET)
  execute_process(COMMAND ${CMAKE_AR} /def:${CMAKE_JS_NODELIB_DEF} /out:${CMAKE_JS_NODELIB_TARGET}
                          ${CMAKE_STATIC_LINKER_FLAGS})
endif()
