# The development build, run through cmake-js. scripts/compile.js builds the same sources for releases.
cmake_minimum_required(VERSION 3.18)
project(orthant CXX)

set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_VISIBILITY_PRESET hidden)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)

# Configures again when a source file comes or goes.
file(GLOB_RECURSE watched CONFIGURE_DEPENDS native/*.cpp)
foreach(group common kernels)
  execute_process(
    COMMAND node scripts/sources.js ${group}
    WORKING_DIRECTORY ${CMAKE_SOURCE_DIR}
    OUTPUT_VARIABLE ${group}
    OUTPUT_STRIP_TRAILING_WHITESPACE)
  string(REPLACE "\n" ";" ${group} "${${group}}")
endforeach()

include_directories(native)
include_directories(SYSTEM ${CMAKE_JS_INC})
add_compile_definitions(NAPI_VERSION=8 NAPI_CPP_EXCEPTIONS NODE_ADDON_API_CPP_EXCEPTIONS_ALL
                        NODE_API_SWALLOW_UNTHROWABLE_EXCEPTIONS)
if(MSVC)
  add_compile_options(/EHsc /fp:precise)
  set(avx2_flags /arch:AVX2)
else()
  # A fused multiply-add would round differently from the other backends.
  add_compile_options(-ffp-contract=off -fno-math-errno -fno-strict-aliasing -Wall -Wextra -Wno-psabi)
  set(CMAKE_CXX_FLAGS_RELEASE -O2)
  set(avx2_flags -mavx2 -mfma -mbmi -mbmi2 -mpopcnt)
endif()

if(ORTHANT_SANITIZE)
  set(CMAKE_CXX_FLAGS_RELEASE "-Og -g1 -fno-sanitize-address-use-after-scope")
  add_compile_definitions(ORTHANT_SANITIZED)
  add_compile_options(-fsanitize=${ORTHANT_SANITIZE} -fno-sanitize-recover=all -fno-omit-frame-pointer)
  add_link_options(-fsanitize=${ORTHANT_SANITIZE})
endif()

add_library(orthant SHARED ${common} ${kernels} ${CMAKE_JS_SRC})
set_target_properties(orthant PROPERTIES PREFIX "" SUFFIX ".node")
find_package(Threads REQUIRED)
target_link_libraries(orthant PRIVATE ${CMAKE_JS_LIB} Threads::Threads)

# Linked after the baseline objects: of an inline function that both hold, the linker keeps the
# first copy, and that must be the one that runs everywhere.
function(add_instruction_set name)
  add_library(kernels_${name} STATIC ${kernels})
  target_compile_definitions(kernels_${name} PRIVATE ORTHANT_${name})
  target_compile_options(kernels_${name} PRIVATE ${ARGN})
  target_compile_definitions(orthant PRIVATE ORTHANT_HAS_${name})
  target_link_libraries(orthant PRIVATE kernels_${name})
endfunction()

if(CMAKE_SYSTEM_PROCESSOR MATCHES "x86_64|AMD64")
  add_instruction_set(AVX2 ${avx2_flags})
elseif(CMAKE_SYSTEM_PROCESSOR MATCHES "aarch64|arm64|ARM64")
  add_instruction_set(NEON)
endif()

if(MSVC AND CMAKE_JS_NODELIB_DEF AND CMAKE_JS_NODELIB_TARGET)
  execute_process(COMMAND ${CMAKE_AR} /def:${CMAKE_JS_NODELIB_DEF} /out:${CMAKE_JS_NODELIB_TARGET}
                          ${CMAKE_STATIC_LINKER_FLAGS})
endif()
